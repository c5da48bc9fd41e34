% Names, explanations, preferences and design rules. These are read in the prolog dialect.

(:- use_module(library(reals))).
(:- assertz((liked(X, Wanted) :- preferred(X, Domain), Domain == Wanted))).

% A value is bound exactly when it rests on no name.
yes(( X in [0, 10], named(a, X = 3), {Y = X + 1}, var(X), var(Y), domain(Y, {4}) )).
yes(( named(a, Y >= 0), {X + Y = 10}, X = 3, Y == 7 )).
yes(( named(a, X >= 4), {X =< 4}, var(X), {X >= 4}, X == 4 )).
yes(( named(a, X in 1..5), withdraw(a), X = 0.5 )).
yes(( named(a, X in 0..5), X notin 1..3, withdraw(a), X = 1.5 )).
yes(( named(a, X + Y = 3), named(b, X - Y = 1), domain(X, {2}), withdraw(b), named(b, X = Y), domain(X, {1.5}) )).
yes(( named(a, X >= 1), named(b, Y =< 5), X = Y, why(X, [a, b]), withdraw(a), X = -7 )).
all(X-Y, ( [X, Y] in 0..2, named(sum, X + Y = 3), label([X, Y]) ), [1-2, 2-1]).
yes(( named(outer, ( X >= 1, named(inner, X >= 2) )), withdraw(outer), X = 0 )).

% Names on the other kinds of constraint.
yes(( [X, Y, Z] in 1..3, named(apart, all_different([X, Y, Z])), named(x, X = 1), named(y, Y = 2), named(z, Z > 0),
      why(Z, [apart, x, y]), withdraw(apart), domain(Z, 1..3) )).
yes(( named(catalogue, allowed([K, D], [[steel, [1, 2]], [timber, [3, 4]]])), named(deep, D > 2.5), named(sane, D < 9),
      why(K, [catalogue, deep]), withdraw(deep), K = steel )).
yes(( optional(A, [X]), X in [0, 5], named(large, X > 6), var(X), why(A, [large]), withdraw(large), A = 1, domain(X, [0, 5]) )).
yes(( S in [0, 50], optional(A, [P]), named(rule, requires(S > 30, A)), named(long, S > 40), named(wide, P > S), P in [0, 100],
      why(P, [long, wide]), why(A, [long, rule]), withdraw(long), A = 0, P == inactive )).
yes(conflict(( named(r, requires(X > 1, A)), named(e, excludes(Y > 1, A)), named(x, X > 2), named(w, Y < 9), named(y, Y > 2) ), [e, r, x, y])).

% Conflicts are minimal for the whole goal.
yes(conflict(( named(a, X > 5), named(b, X < 3), {X < 0} ), [a])).
yes(conflict(( named(a, X > 5), named(z, _ > 0), ( named(b, X < 3) ; named(c, X < 2) ) ), [a, b, c])).
yes(( named(a, X > 5), named(b, X < 30), conflict({X < 3}, [a]), bounds(X, 5, 30) )).
yes(conflict(( named(d, [X, Y, Z] in 0..1), named(p, X =\= Y), named(s, X + Y < 5), named(q, Y =\= Z), named(r, X =\= Z),
               label([X, Y, Z]) ), [d, p, q, r])).
yes(conflict(( named(a, X > 0), named(b, 1 > 2), named(c, X < 1) ), [b])).
yes(conflict(fail, [])).

% Weakening.
yes(( [X, Y] in [0, 10], {X + Y >= 7}, prefer(X + 2*Y =< 1), liked(X, {7}), liked(Y, {0}) )).
yes(( X in [2, 5], prefer(X*X =< 1 or X >= 7), liked(X, {5}) )).
yes(( X in [0, 1] \/ [8, 9], prefer(X = 5), liked(X, {8}) )).
yes(( X in 1..9, prefer(X = 4.4), liked(X, 4..4) )).
yes(( Y in [4, 5], {X = Y/3}, prefer(X =< 0), liked(X, {4r3}) )).
yes(( X in [0, 10], prefer(X >= 6), prefer(X =< 2), liked(X, {2}) )).
yes(( [X, Y] in [0, 10], default(( X = 1, Y = 2 )), {X > 5}, liked(Y, [0, 10]) )).
yes(( X in [0, 10], default(X = 3), named(a, X > 5), withdraw(a), liked(X, {3}) )).
yes(( prefer(X in 1..5), X = 0.5 )).

% Bad input.
raises(( named(a, X > 1), named(a, X > 2) ), permission_error(reuse, name, a)).
raises(( named(a, _ > 1), withdraw(a), withdraw(a) ), existence_error(named_constraint, a)).
raises(named(n(_), _ > 1), instantiation_error).
raises(prefer(_ = gcd(_, 4)), instantiation_error).
raises(prefer(_ > 1, high), type_error(integer, high)).
raises(param(p(_), _), instantiation_error).

% Rules.
(:- dynamic(design_rule/5)).
(:- assertz((rules(Rules) :- retractall(design_rule(_, _, _, _, _)), forall(member(Rule, Rules), assertz(Rule))))).
raises(( rules([design_rule(grow, 0, has_param(n(I), _), true, ( J is I + 1, param(n(J), _) ))]), param(n(0), _),
         design([max_rounds(50)]) ), resource_error(design_rules)).
yes(( rules([design_rule(each, 0, ( has_param(all, Xs), member(X, Xs) ), true, {X >= 1})]),
      [A, B] in [0, 5], param(all, [A, B]), design, A \== B, bounds(A, 1, 5), bounds(B, 1, 5) )).
all(D, ( rules([design_rule(narrow, 0, has_param(h, H), H in [25, 50], {H > 47})]),
         param(h, X), X in [30, 60], prefer(X =< 45), design, domain(X, D) ), ['(]'(47, 50), '(]'(50, 60)]).

% Forty choices that are not to blame come before two rules that exclude each other.
no(( rules([design_rule(free, 0, ( between(1, 40, I), has_param(x(I), X) ), X > 0, true),
            design_rule(low, 1, has_param(y, Y), Y < 5, param(z, 1)), design_rule(high, 1, has_param(y, Y), Y >= 5, param(z, 2)),
            design_rule(last, 2, has_param(z, Z), true, {Z > 2})]),
     numlist(1, 40, Is), maplist([N]>>( param(x(N), V), V in [-1, 1] ), Is), param(y, W), W in [0, 9], design )).

% Random rules give the same contexts with jumps as without.
(:- assertz((random_rule(N, design_rule(N, Level, ( has_param(A, X), has_param(B, Y) ), X > Cut, Action)) :-
    random_between(0, 1, Level), random_permutation([1, 2, 3, 4], [A, B|_]), random_between(-1, 3, Cut), random_between(0, 3, K),
    random_member(Action, [{Y > K}, {Y < K}, {X + Y = K}, {X =\= Y}, {X < Y}, prefer(Y = K), fail])))).
(:- assertz((contexts(Jumps, Found) :-
    length(Xs, 4), Xs in 0..3, maplist(param, [1, 2, 3, 4], Xs), findall(Ds, ( design([backjump(Jumps)]), maplist(domain, Xs, Ds) ), Found)))).
yes(forall(between(1, 60, Seed), (
    set_random(seed(Seed)), numlist(1, 7, Ns), maplist(random_rule, Ns, Rules), rules(Rules),
    findall(Found, ( member(Jumps, [true, false]), contexts(Jumps, Found) ), [Same, Same])
))).

% On random conditional problems, withdrawing a constraint leaves the solutions of the others.
(:- assertz((parts([A, B, C, X, Y, Z]) :- optional(A, [X, C]), optional(B, [Y]), optional(C, [Z]), [X, Y, Z] in 0..2))).
(:- assertz((random_constraint([A, B, C, X, Y, Z], Goal) :-
    random_permutation([X, Y, Z], [U, V, W]), random_permutation([A, B, C], [P, Q, _]), random_between(0, 2, K),
    random_member(Goal, [{U > K}, {U = K}, {U < V}, {U + V = W + K}, {P = 1}, {P = 0}, {P = 1 or Q = 1}, requires(U > 0, P), excludes(U = K, P),
                         all_different([U, V, W]), allowed([U, V], [[0, 1], [K, 2]])])))).
yes(forall(between(1, 150, Seed), (
    set_random(seed(Seed)), length(Vars, 6), length(Goals, 5), maplist(random_constraint(Vars), Goals), Goals = [G1, G2, G3, G4, G5],
    findall(Vars, ( parts(Vars), G2, G3, G5, label(Vars) ), Wanted),
    (   parts(Vars), named(1, G1), G2, named(3, G3), named(4, G4), G5
    ->  withdraw(4), withdraw(1), findall(Vars, label(Vars), Found), msort(Found, Sorted), msort(Wanted, Sorted)
    ;   true
    )
))).

% A planted point meets every constraint but two. Once those are withdrawn, it is a solution again.
(:- assertz((planted(Vars, Point, Offset, Constraint) :-
    pairs_keys_values(Pairs, Vars, Point), random_permutation(Pairs, [X-A, Y-B, Z-C|_]),
    random_member(Side-Value, [X-A, (X + Y)-(A + B), (X - 2*Y + Z)-(A - 2*B + C), (X*Y)-(A*B), (X*X - Z)-(A*A - C), abs(X - Y)-abs(A - B)]),
    random_member(Constraint, [Side = Value + Offset, Side >= Value + Offset, Side =< Value - Offset, Side = Value + Offset or Z > 20])))).
yes(forall(between(1, 300, Seed), (
    set_random(seed(Seed)), length(Point, 5), maplist([V]>>( random_between(-20, 20, N), V is N rdiv 3 ), Point), length(Vars, 5),
    maplist(planted(Vars, Point), [0, 1, 0, 0, 2, 0, 0], [C1, C2, C3, C4, C5, C6, C7]),
    (   Vars in [-9, 9], {C1}, named(2, C2), named(3, C3), {C4}, named(5, C5), named(6, C6)
    ->  withdraw(2), withdraw(5), {C7}, Vars = Point
    ;   true
    )
))).
