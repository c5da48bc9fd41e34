% library(clpfd). The values are those that its documentation gives, or that follow from it.

(:- use_module(library(clpfd))).

all(X, X #= 1 + 2, [3]).
all(Y, 3 #= Y + 2, [1]).
all(D, ( X*X #= 144, fd_dom(X, D) ), [-12 \/ 12]).
all(X-Y, ( 4*X + 2*Y #= 24, X + Y #= 9, [X, Y] ins 0..sup ), [3-6]).
yes(( X #= Y, X == Y, fd_var(X) )).
all(X, ( member(E, [-7 // 2, -7 div 2, -7 mod 2, -7 rem 2, 2^70, 6 rdiv 2, 6 /\ 3, \ 5, 1 << 3, msb(9)]), X #= E ),
    [-3, -4, 1, -1, 1180591620717411303424, 3, 2, -6, 8, 3]).
all(X, ( X in -9..9, X mod 4 #= 3, X // 2 #< 0, indomain(X) ), [-9, -5]).
all(X-Y, ( [X, Y] ins -2..2, X^Y #= -1, label([X, Y]) ), [-1- -1, -1-1]).
all(X, ( X in 0..7, X /\ 5 #= 4, indomain(X) ), [4, 6]).
no(_ #= 1 // 0).
no(2 * 2^(-1) #= 1).
no(( X #> 0, X = 0.5 )).
raises(_ #= 1.5, domain_error(clpfd_expression, 1.5)).
raises(_ #= a + 1, domain_error(clpfd_expression, a)).
raises(( X = X + 1, _ #= X ), type_error(acyclic_term, _)).
raises(_ in a..3, domain_error(clpfd_domain, a..3)).
raises(a in 1..3, type_error(integer, a)).

% Reification
all(B, ( X in 0..3, Y in 4..5, X #= Y #<==> B ), [0]).
all(D, ( #\ X in -3..0 \/ 10..80, fd_dom(X, D) ), [inf.. -4 \/ 1..9 \/ 81..sup]).
all(B, ( 1 // 0 #= _ #<==> B ), [0]).
all(X, ( X in 0..9, X mod 3 #= 0 #\ X mod 2 #= 0, indomain(X) ), [2, 3, 4, 8, 9]).
all(X, ( X in 0..4, X #> 1 #==> X #= 3 #\/ #\ ( X #> 0 #/\ X #< 4 ), indomain(X) ), [0, 1, 3, 4]).
all(B, ( tuples_in([[X, Y]], [[0, 1]]) #<==> B, X = 0, Y = 1 ), [1]).
raises(foo #<==> _, domain_error(clpfd_reifiable_expression, foo)).
all(O, ( zcompare(O, X, 0), X in 1..sup ), [>]).
all(D, ( zcompare(O, X, 0), O = (<), fd_dom(X, D) ), [inf.. -1]).

% Search
all(X-Y, ( [X, Y] ins 1..2, labeling([max(X), min(Y)], [X, Y]) ), [2-1, 2-2, 1-1, 1-2]).
all(X-Y, ( X in 1..3, Y in 1..2, X #\= Y, labeling([ff, down], [X, Y]) ), [3-2, 1-2, 3-1, 2-1]).
all(X, ( X in 0..3, labeling([min(X xor 2)], [X]) ), [2, 3, 0, 1]).
raises(( X #> 0, label([X]) ), instantiation_error).
raises(labeling([up, down], []), domain_error(consistent_labeling_options, _)).
raises(labeling([best], []), domain_error(labeling_option, best)).

% Global constraints
no(( Vs = [_, _, _], Vs ins 1..2, all_distinct(Vs) )).
yes(( Vs = [_, _, _], Vs ins 1..2, all_different(Vs) )).
all(Vs, ( Vs = [_, _], Vs ins 0..3, scalar_product([2, 3], Vs, #=, 6), label(Vs) ), [[0, 2], [3, 0]]).
all(Vs, ( Vs = [_, _], Vs ins 0..2, sum(Vs, #>, 2), chain(Vs, #<), label(Vs) ), [[1, 2]]).
all(A-B, ( [A, B] ins 0..1, lex_chain([[0, 1], [A, B], [1, 0]]), label([A, B]) ), [0-1, 1-0]).
all(D, ( element(N, [10, 20, 30], V), V #\= 20, fd_dom(N, D) ), [1 \/ 3]).
all(X, ( element(N, [X, 5], 7), N == 1 ), [7]).
all(Y, ( tuples_in([[X, Y]], [[1, 2], [1, 5], [4, 0]]), X #> 1 ), [0]).
all(Vs, ( Vs = [_, _, _], global_cardinality(Vs, [1-2, 3-_]), label(Vs) ), [[1, 1, 3], [1, 3, 1], [3, 1, 1]]).
all(Vs-C, ( Vs = [_, _], global_cardinality(Vs, [1-1, 2-1], [cost(C, [[1, 5], [3, 9]])]), label(Vs) ), [[1, 2]-10, [2, 1]-8]).
all(N, ( between(1, 6, L), length(Vs, L), circuit(Vs), aggregate_all(count, label(Vs), N) ), [1, 1, 2, 6, 24, 120]).
all(Vs, ( Vs = [_, _, _], Vs ins 0..3, serialized(Vs, [1, 2, 3]), label(Vs) ), [[0, 1, 3], [2, 0, 3]]).
all(Ss, ( Ss = [A, B, C], Ss ins 0..2, cumulative([task(A, 3, _, 1, _), task(B, 2, _, 1, _), task(C, 2, _, 1, _)], [limit(2)]), label(Ss) ),
    [[0, 0, 2], [0, 2, 0], [1, 0, 2], [1, 2, 0], [2, 0, 0], [2, 0, 1], [2, 0, 2], [2, 1, 0], [2, 2, 0]]).
all(X, ( X in 0..4, disjoint2([r(X, 2, 0, 1), r(2, 1, 0, 1)]), indomain(X) ), [0, 3, 4]).
all(Vs, ( Vs = [_, _, _], automaton(Vs, [source(a), sink(c)], [arc(a, 0, a), arc(a, 1, b), arc(b, 0, a), arc(b, 1, c), arc(c, 0, c), arc(c, 1, c)]),
          label(Vs) ), [[0, 1, 1], [1, 1, 0], [1, 1, 1]]).
all(N, automaton(_, _, [1, 0, 1], [source(s), sink(s)], [arc(s, 0, s), arc(s, 1, s, [C + 1])], [C], [0], [N]), [2]).
all(T, transpose([[1, 2], [3, 4], [5, 6]], T), [[[1, 3, 5], [2, 4, 6]]]).

% They hold for solve/1 too, and in copies.
all(N, ( length(Vs, 4), circuit(Vs), aggregate_all(count, solve(Vs), N) ), [6]).
all(N, ( Vs = [_, _, _], global_cardinality(Vs, [1-2, 3-_]), aggregate_all(count, solve(Vs), N) ), [3]).
all(N, ( Ss = [A, B], Ss ins 0..3, cumulative([task(A, 3, _, 1, _), task(B, 2, _, 1, _)]), aggregate_all(count, solve(Ss), N) ), [4]).
all(N, ( length(Vs, 4), circuit(Vs), copy_term(Vs, Ws, Goals), maplist(call, Goals), aggregate_all(count, label(Ws), N) ), [6]).

% Reflection
all([L, H, S], ( X in 1..3 \/ 7..sup, fd_inf(X, L), fd_sup(X, H), fd_size(X, S) ), [[1, sup, sup]]).
all(S, ( X in 1..3 \/ 7, fd_size(X, S) ), [4]).
no(fd_var(_)).

% A short task passes a long one in one step.
all(M, ( [A, B] ins 0..10000000, cumulative([task(A, 5000000, E, 1, _), task(B, 1, F, 1, _)]), minimize(max(E, F), M) ), [5000001]).
