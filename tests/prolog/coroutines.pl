% Goals that wait, alone and beside constraints.

no(dif(X, X)).
no(( dif(X, Y), X = Y )).
no(( dif(X, Y), Y = Z, Z = X )).
no(( dif(f(X, Y), f(Y, 1)), Y = 1, X = 1 )).
no(( X = f(X, A), Y = f(Y, B), dif(X, Y), A = B )).
all(X-Y, ( dif([X, Y], [1, 2]), member(X, [1, 3]), member(Y, [2, 4]) ), [1-4, 3-2, 3-4]).
all(Gs, ( dif(f(X, Y), f(1, 2)), member(X, [1, 3]), copy_term(Y, _, Gs) ), [[dif(f(1, _), f(1, 2))], []]).
all(C-Gs, ( dif(X, Y), copy_term(X-Y, C, Gs) ), [A-B-[dif(A, B)]]).
yes(( length(As, 20000), length(Bs, 20000), dif(As, Bs), \+ maplist(=, As, Bs) )).
no(( findall(X, dif(X, a), [Y]), Y = a )).
yes(( dif(X, a), copy_term_nat(X, a) )).

writes(( freeze(X, write(a)), freeze(X, write(b)), write(c), X = 1 ), cab).
writes(( freeze(X, write(a)), freeze(Y, write(a)), X = Y, write(b), Y = 1 ), baa).
all(Y, ( freeze(X, member(Y, [1, 2])), X = go ), [1, 2]).
all(G, ( freeze(X, fail), frozen(X, Found), copy_term_nat(Found, G) ), [freeze(_, fail)]).
all(G, frozen(_, G), [true]).
raises(( freeze(X, _ is foo), X = 1 ), type_error(evaluable, foo/0)).

writes(( when(( nonvar(X) ; nonvar(Y) ), write(once)), X = 1, Y = 2 ), once).
writes(( when(( ground(f(X, Y)), nonvar(Z) ), write(b)), X = 1, Z = 1, write(a), Y = 2 ), ab).
writes(( when(?=(f(X, Y), f(1, 2)), write(a)), Y = 3, write(b), X = 1 ), ab).
all(Gs, ( when(( nonvar(X) ; ground(Y) ), true), copy_term(X-Y, _, Gs) ), [[when(( nonvar(_) ; ground(_) ), true)]]).
raises(when(_, true), instantiation_error).
raises(when(( nonvar(_), foo ), true), domain_error(when_condition, foo)).

no(( dif(X, 3), {X = Y + 1}, Y = 2 )).
no(( {X >= 0, Y >= 0}, dif(X, Y), X = Y )).
writes(( freeze(X, write(X)), {X + Y = 3, X - Y = 1} ), '2').
all(X, ( {X >= 1, X =< 3}, dif(X, 2), between(1, 5, X) ), [1, 3]).
yes(( {X > 0}, dif(X, 1), copy_term(X, Y, Gs), \+ attvar(Y), maplist(call, Gs), Y \= 1, Y \= 0, Y = 2 )).
all(Gs, ( put_attr(X, colour, red), copy_term(X, _, Gs) ), [[put_attr(_, colour, red)]]).
