% Changing and inspecting the program, and tables.

(:- dynamic(( n/1, pair/2, empty/0 ))).
no(empty).
all(X, ( assertz(n(1)), assertz(n(2)), asserta(n(0)), n(X) ), [0, 1, 2]).
all(X, ( n(X), Y is X + 10, assertz(n(Y)) ), [0, 1, 2]).
all(X, ( n(X), retractall(n(_)) ), [0, 1, 2, 10, 11, 12]).
no(n(_)).
all(X, ( assertz(n(a)), assertz(n(b)), retract(n(X)), ignore(retract(n(b))) ), [a, b]).
yes(( assertz(( n(X) :- X, true )), clause(n(A), Body), Body == ( call(A), true ), retract(( n(_) :- _ )) )).
yes(( assertz(( n(X) :- retractall(n(_)), garbage_collect, atom_length(only_in_this_clause, X) )), n(19) )).
yes(( assertz(n(first)), atom_concat(built_, late, Atom), \+ \+ assertz(n(Atom)) )).
all(L, ( n(X), retractall(n(_)), garbage_collect, atom_length(X, L) ), [5, 10]).

(:- forall(between(1, 100, I), ( J is I mod 10, assertz(pair(I, k(J))) ))).
all(K, pair(42, K), [k(2)]).
all(I, ( pair(I, k(7)), I < 30 ), [7, 17, 27]).
all(K, ( assertz(pair(_, any)), asserta(pair(42, first)), pair(42, K) ), [first, k(2), any]).
yes(( call_cleanup(pair(200, _), Done = true), Done == true )).

raises(assertz(_), instantiation_error).
raises(assertz(_:fact), instantiation_error).
raises(assertz(( foo :- 1 )), type_error(callable, 1)).
raises(assertz(( atom(_) :- true )), permission_error(modify, static_procedure, atom/1)).
raises(assertz(judge(_, _, _)), permission_error(modify, static_procedure, judge/3)).
raises(retract(judge(_, _, _)), permission_error(modify, static_procedure, judge/3)).
raises(clause(atom(_), _), permission_error(access, private_procedure, atom/1)).
raises(( X = f(X), assertz(n(X)) ), representation_error(acyclic_term)).
raises(( abolish(pair/2), pair(_, _) ), existence_error(procedure, pair/2)).
raises(abolish(atom/1), permission_error(modify, static_procedure, atom/1)).
raises(current_predicate(0/0), type_error(predicate_indicator, 0/0)).

all(A, current_predicate(judge/A), [3]).
no(current_predicate(append/_)).
yes(( predicate_property(n(_), dynamic), predicate_property(atom(_), built_in) )).
yes(predicate_property(maplist(_, _), imported_from(apply))).
all(M, ( assertz(elsewhere:thing(1)), current_predicate(M:thing/1) ), [elsewhere]).
yes(( assertz(succ(mine, mine)), succ(X, _), X == mine, abolish(succ/2), succ(1, 2) )).

(:- dynamic(( edge/2, path/2, even/1, odd/1, cost/3, risky/1, liar/0, all/1 ))).
(:- table(( path/2, even/1, odd/1, cost(_, _, min), risky/1, liar/0, all/1 ))).
(:- maplist(assertz, [
    edge(a, b), edge(b, c), edge(c, a), edge(c, d),
    ( path(X, Y) :- path(X, Z), path(Z, Y) ), ( path(X, Y) :- edge(X, Y) ),
    even(0), ( even(N) :- odd(M), M < 6, N is M + 1 ), ( odd(N) :- even(M), N is M + 1 ),
    ( cost(X, Y, C) :- cost(X, Z, B), edge(Z, Y), C is B + 1 ), ( cost(X, Y, 1) :- edge(X, Y) ),
    risky(0), ( risky(N) :- risky(M), M < 3, N is M + 1, ( retract(n(boom)) -> throw(boom) ; true ) ),
    ( liar :- \+ liar ), ( all(L) :- findall(X, all(X), L) )
])).
yes(setof(Y, path(a, Y), [a, b, c, d])).
yes(aggregate_all(count, path(_, _), 12)).
yes(( setof(N, odd(N), [1, 3, 5, 7]), setof(N, even(N), [0, 2, 4, 6]) )).
yes(setof(Y-C, cost(a, Y, C), [a-3, b-1, c-2, d-3])).
yes(( dif(Y, a), findall(Y, path(b, Y), Ys), msort(Ys, [b, c, d]) )).
yes(( assertz(n(boom)), catch(( risky(_), fail ), boom, true), setof(N, risky(N), [0, 1, 2, 3]) )).
yes(( assertz(edge(d, e)), \+ ( path(a, Y), Y == e ), abolish_all_tables, path(a, e) )).
raises(liar, permission_error(wait_for, incomplete_table, liar)).
raises(( abolish(liar/0), table(liar/0), dynamic(liar/0), assertz(( liar :- call(\+ liar) )), liar ), permission_error(_, _, liar)).
raises(all(_), permission_error(wait_for, incomplete_table, _)).

% Indexes on several arguments and inside them, and switches for clauses that have stopped changing.
(:- forall(( between(1, 50, I), between(1, 50, J) ), ( V is 100*I + J, assertz(grid(I, J, V)), assertz(at(p(I, J), V)) ))).
(:- assertz(grid(_, 7, open)), assertz(at(p(3, _), open)), asserta(at(_, any)), assertz(at(q(3), other))).
all(V, ( member(I, [3, 4]), grid(I, 7, V) ), [307, open, 407, open]).
all(V, at(p(3, 7), V), [any, 307, open]).
all(V, ( retract(at(p(3, 7), 307)), assertz(at(p(3, 7), new)), at(p(3, 7), V) ), [any, open, new]).
all(V, at(q(3), V), [any, other]).
(:- assertz(settled(1)), assertz(settled(2)), forall(between(1, 500, _), settled(_))).
all(X, ( settled(X), ignore(retract(settled(2))), assertz(settled(3)) ), [1, 2]).
all(X, settled(X), [1, 3, 3]).
