% The library.

all(X-L, bagof(Y, member(X-Y, [b-1, a-2, b-3]), L), [a-[2], b-[1, 3]]).
all(L, setof(Y, X^member(X-Y, [b-3, a-2, b-3]), L), [[2, 3]]).
all(Y-Z-L, bagof(X, ( X = Y ; X = Z ; Y = 1 ), L), [A-B-[A, B], 1-_-[_]]).
all(L, setof(X-Ys, setof(Y, member(X-Y, [a-2, a-1, b-1]), Ys), L), [[a-[1, 2], b-[1]]]).
no(bagof(_, fail, _)).
raises(bagof(_, _^_, _), instantiation_error).
raises(bagof(_, 1, _), type_error(callable, 1)).
raises(setof(_, true, [a|b]), type_error(list, [a|b])).
all(R, ( member(S, [count, sum(X), max(X), min(X, Y), set(Y), r(count, max(X))]), aggregate_all(S, member(X-Y, [2-b, 1-a, 3-b]), R) ),
    [3, 6, 3, min(1, a), [a, b], r(3, 3)]).
all(K-N, aggregate(count, V^member(K-V, [a-1, b-2, a-3]), N), [a-2, b-1]).
no(aggregate_all(max(X), member(X, []), _)).
all(L, ( length(L, 2), foreach(between(1, 2, I), nth1(I, L, I)) ), [[1, 2]]).
all(X, limit(2, offset(1, distinct(X, member(X, [a, a, b, c, b, d])))), [b, c]).
all(X-Y, order_by([desc(X), asc(Y)], member(X-Y, [1-a, 2-b, 2-a])), [2-a, 2-b, 1-a]).
all(L, findnsols(2, X, between(1, 5, X), L), [[1, 2], [3, 4], [5]]).
all(X, call_nth(member(X, [a, b, c]), 2), [b]).

all(I-X, nth1(I, [a, b], X), [1-a, 2-b]).
all(L, nth0(1, L, x), [[_, x|_]]).
all(L, nth1(2, L, x, [a, b]), [[a, x, b]]).
all(I-R, nth0(I, [a, b, a], a, R), [0-[b, a], 2-[a, b]]).
no(nth1(0, [a], _)).
raises(nth0(a, [a], _), type_error(integer, a)).
all(V, memberchk(b-V, [a-1, x, b-2, b-3]), [2]).
all(L, ( L = [a|_], memberchk(b, L) ), [[a, b|_]]).
raises(( L = [a|L], memberchk(b, L) ), type_error(list, _)).
all(P, permutation([1, 2, 3], P), [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]]).
all(L, reverse(L, [1, 2]), [[2, 1]]).
all(L, flatten([a, [[], [b|c]], _], L), [[a, b, c, _]]).
all(L, list_to_set([b, a, b, 1, 1.0], L), [[b, a, 1, 1.0]]).
all(L, clumped([a, a, b, a], L), [[a-2, b-1, a-1]]).
all([A, B, C], ( union([a, b], [b, c], A), intersection([a, b], [b, c], B), subtract([a, b], [b], C) ), [[[a, b, c], [b], [a]]]).
all([A, B, C, D], ( L = [2, 3, 1], sum_list(L, A), max_list(L, B), min_member(C, L), last(L, D) ), [[6, 3, 1, 1]]).
all(L, predsort([O, _-A, _-B]>>compare(O, A, B), [a-2, b-1, c-2], L), [[b-1, a-2]]).
all([A, B, C], ( ord_union([a, c], [b, c], A), ord_subtract([a, b, c], [b, d], B), ord_symdiff([a, b], [b, c], C) ), [[[a, b, c], [a, c], [a, c]]]).
all(G, group_pairs_by_key([a-1, a-2, b-3], G), [[a-[1, 2], b-[3]]]).

all(S, scanl([X, A, B]>>(B is A + X), [1, 2], 0, S), [[0, 1, 3]]).
all(L-E-G, partition([X, O]>>compare(O, X, 2), [3, 1, 2], L, E, G), [[1]-[2]-[3]]).
all(Y, maplist([X]>>(X = Y), [1, 2]), [_]).
all(Y, maplist(Y/[X]>>(X = Y), [1, 1]), [1]).
all(R, call([X]>>atom_length(X), abc, R), [3]).
no(( dif(Y, a), maplist([X]>>(X = Y), [a]) )).
raises(call([_, _]>>true, a), domain_error(lambda_parameters, _)).

yes(( set_random(seed(1)), randseq(300, 300, Keys), empty_assoc(Empty), foldl([K, A, B]>>put_assoc(K, A, K, B), Keys, Empty, Full),
      is_assoc(Full), numlist(1, 300, Sorted), assoc_to_values(Full, Sorted),
      foldl([K, A, B]>>( del_assoc(K, A, K, B), is_assoc(B) ), Keys, Full, Empty) )).
raises(list_to_assoc([a-1, a-2], _), domain_error(unique_key_pairs, _)).
raises(get_assoc(a, foo, _), type_error(assoc, foo)).
yes(( set_random(seed(7)), random(A), set_random(seed(7)), random(B), A == B )).
raises(must_be(positive_integer, 0), type_error(positive_integer, 0)).
raises(must_be(list(integer), [1, a]), type_error(integer, a)).
raises(must_be(list, [a|_]), instantiation_error).
raises(must_be(oneof([a]), b), domain_error(oneof([a]), b)).
raises(assertion(fail), assertion_failed(_)).
all(A-B, ( option(a(A), [a = 1, a(2)]), option(b(B), [], 3) ), [1-3]).
all(A-B, ( gensym(g, A), gensym(g, B) ), [g1-g2]).
all(X, ( recordz(k, 1), recorda(k, 2, R), recordz(k, 3), erase(R), recorded(k, X) ), [1, 3]).
all(P-O, argv_options(['--max-depth=3', '-v', file, '--no-log'], P, O), [[file]-[max_depth(3), v(true), log(false)]]).
yes(catch(call_with_time_limit(0.02, ( repeat, fail )), time_limit_exceeded, true)).

all(R, phrase(( [a], \+ [c], ( [b] ; [] ), { true } ), [a, b], R), [[], [b]]).
all(R, phrase(( ( [a] | [] ), ! ), [a], R), [[]]).
yes(( dcg_translate_rule(( peek(X), [X] --> [X] ), C), assertz(C), phrase(peek(Y), [a, b], [a, b]), Y == a )).
raises(phrase(_, []), instantiation_error).
raises(phrase(( [a], 1 ), []), type_error(callable, 1)).
raises(phrase([], a), type_error(list, a)).
all([A, B, C], phrase(( integer(A), blanks, number(B), ",", string_without(";", C), remainder(_) ), "-12  3.5e1,ab;c"), [[-12, 35.0, "ab"]]).
all(L, phrase(sequence(integer, ",", L), "1,2,3"), [[1, 2, 3]]).

yes(( set_random(seed(2)), randseq(200, 200, Keys), pairs_keys_values(Pairs, Keys, Keys), list_to_heap(Pairs, Heap), heap_size(Heap, 200),
      delete_from_heap(Heap, _, 1, Smaller), heap_to_list(Smaller, Sorted), pairs_values(Sorted, Items), numlist(2, 200, Items) )).
all(L, ( list_to_rbtree([b-1, a-2], T), \+ rb_insert_new(T, a, 0, _), rb_apply(T, b, succ, U), rb_visit(U, L) ), [[a-2, b-2]]).
all([G, S, R], ( vertices_edges_to_ugraph([d], [c-a, a-b, c-b], G), top_sort(G, S), reachable(a, G, R) ),
    [[[a-[b], b-[], c-[a, b], d-[]], [c, d, a, b], [a, b]]]).
all(C, ( add_edges([a-[b], b-[], c-[]], [b-a], G), \+ top_sort(G, _), del_vertices(G, [c], H), transitive_closure(H, C) ), [[a-[a, b], b-[a, b]]]).
no(nth0(-1, [a], _)).
all(L, reverse([a|L], [b, a]), [[b]]).
all(C-S, ( varnumbers(f('$VAR'(1), '$VAR'(0), '$VAR'(1)), C), term_singletons(C, S) ), [f(A, B, A)-[B]]).
all(Ls-T, ( string_lines("a\r\n\nb\n", Ls), string_lines(T, Ls) ), [[a, '', b]-'a\n\nb\n']).
all(A, ( open_string("a\nb", S), read_line_to_codes(S, A, B), read_line_to_codes(S, B, _) ), ["a\nb"]).
all(N, call_dcg(( succ, succ ), 0, N), [2]).
yes(( exists_source(library(lists)), \+ exists_source(library(nowhere)), \+ exists_source(nowhere) )).

% A constrained free variable splits a group only where the solutions constrain it differently.
all(L, ( dif(X, a), bagof(Z, member(Z-X, [1-X, 2-X]), L) ), [[1, 2]]).
all(K-L, ( dif(X, a), setof(Z, member(K-Z-X, [b-2-X, a-3-X, b-1-X]), L) ), [a-[3], b-[1, 2]]).
all(N, ( {X > 0}, aggregate(count, Z^member(Z-X, [1-X, 2-X]), N) ), [2]).
all(L, ( {X > 0}, group_by(X, Z, member(Z-X, [1-X, 2-X]), L) ), [[1, 2]]).
all(L, ( put_attr(X, no_hook, 1), bagof(Z, member(Z-X, [1-X, 2-X]), L) ), [[1, 2]]).
all(L, bagof(Z, ( {X > 3}, Z = 1 ; {X < 1}, Z = 2 ; {X > 3}, Z = 3 ), L), [[1, 3], [2]]).
all(L, ( {X > 0}, bagof(Z, ( Z = 1 ; X = 2, Z = 2 ; {X < 1}, Z = 3 ; Z = 4 ), L) ), [[1, 4], [3], [2]]).
yes(( {X > 0}, bagof(f(Y), member(Y, [X, X]), L), L == [f(X), f(X)] )).
yes(( {X > 0}, bagof(Y, ( member(K-X, [1-X, 2-X]), {Y > K} ), _), K == 1 )).
yes(( {X > 0}, bagof(Y, K^( member(K-X, [1-X, 2-X]), {Y > K} ), [A, B]), A = 1.5, \+ B = 1.5, \+ X = 0 )).
all(N, ( {in(X, [0, 1])}, bagof(Y, K^( member(K, [1, 2]), {Y = X*X + K} ), L), length(L, N) ), [2]).
yes(( bagof(Y, K^( member(K, [1, 2]), {Y = X + K} ), L), X = 1, L == [2, 3] )).
all(N, ( bagof(Y, K^( member(K, [1, 2]), {Y = X + K, Y > 0} ), L), length(L, N) ), [1, 1]).
all(N, ( bagof(Y, K^( member(K, [1, 2]), {Y = 1/(X - K)} ), L), length(L, N) ), [1, 1]).
no(( bagof(Z, ( dif(X, a), member(Z, [1, 2]) ), [1, 2]), X = a )).
writes(( freeze(X, write(woken)), bagof(Z, member(Z-X, [1-X, 2-X]), _), X = 1 ), woken).
all(Z, ( {X > 0}, distinct(X, ( Z = 1 ; Z = 2 ; {X < 1}, Z = 3 )) ), [1, 2, 3]).

% A goal that has ended leaves no attributes, and one that waits is noted once on each variable.
no(( dif(f(X, Y, Z), f(1, 2, 3)), X = 0, Z = 0, attvar(Y) )).
no(( dif(f(X, Y, Z), f(1, 2, 3)), Y = g(A), X = 0, Z = 0, attvar(A) )).
no(( when(( nonvar(X) ; ground(_ + Y) ), true), X = 0, attvar(Y) )).
no(( dif(_, f(X)), attvar(X) )).
yes(( numlist(1, 50, L), length(Vs, 50), dif(K, Vs), K = [_|_], Vs = L, \+ K = L )).
yes(( dif(f(_, X, _), f(1, _, 3)), X = f(A, B), A = B, A = f(C, D), C = D, get_attr(C, coroutines, [_]) )).
