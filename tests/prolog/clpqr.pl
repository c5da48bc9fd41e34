% library(clpq) and library(clpr), each reached through its module.

(:- use_module(library(clpq), [])).
(:- use_module(library(clpr), [])).

all(X, clpq:{X = 5/2}, [5r2]).
all(X, clpq:{X = 0.1 + 0.2}, [3r10]).
all(X, clpr:{X = 4/2}, [2.0]).
all(X-Y, clpr:{X + Y = 3, X - Y = 1}, [2.0-1.0]).
all(X, ( clpq:{2*X = Y}, copy_term(X-Y, Copy-1), X = Copy ), [1r2]).
all(X, clpq:{X = 1 ; X = 2}, [1, 2]).
all(X, clpr:{X*X = 4}, [2.0, -2.0]).
all(Y, ( clpr:{X = pow(2, Y)}, X = 8 ), [3.0]).
all(X, ( clpr:{X = cos(Y)}, Y = 0 ), [1.0]).
yes(( clpr:{X = 1/3}, clpr:{3*X = 1} )).
no(clpq:{X < Y, Y < X}).
no(clpq:{_ = 1/0}).
yes(( clpq:{X =< 4}, clpq:entailed(X =\= 5), \+ clpq:entailed(X =\= 3) )).
all(S, ( clpq:{2*X + Y =< 16, X + 2*Y =< 11, X + 3*Y =< 15}, clpq:sup(30*X + 50*Y, S), var(X) ), [310]).
all(X-Y, ( clpq:{2*X + Y =< 16, X + 2*Y =< 11, X + 3*Y =< 15}, clpq:maximize(30*X + 50*Y) ), [7-2]).
all(I-V, ( clpq:{3*X >= 1, Y >= 2*X}, clpq:inf(X + Y, I, [X, Y], V) ), [1-[1r3, 2r3]]).
all(I, ( clpr:{X > 2}, clpr:inf(X, I) ), [2.0]).
no(( clpr:{X > 2}, clpr:minimize(X) )).
no(( clpq:{X >= 2}, clpq:sup(X, _) )).
all(I-V, ( clpq:{2*X >= 1, 2*Y >= X + 2}, clpq:bb_inf([X, Y], X + Y, I, V) ), [3-[1, 2]]).
all(L, ( clpq:{X + Y =< 4, X - Y >= 1, Y >= 0}, clpq:dump([X], [x], L) ), [[x =< 4, x >= 1]]).
all(L, ( clpq:{X = 2*Z + 1, Y = Z - 1}, clpq:dump([X, Y], [x, y], L) ), [[y = -3r2 + 1r2*x]]).
raises(clpr:{_ = foo}, type_error(clpr_expression, foo)).
raises(clpq:{_}, instantiation_error).
all(I-V, ( clpq:{X >= 0, Y >= 0, 6*X + 4*Y =< 25, X + 2*Y =< 6}, clpq:bb_inf([X, Y], -5*X - 4*Y, I, V) ), [-20-[4, 0]]).
no(( clpq:{3*X >= 1, 3*X =< 2}, clpq:bb_inf([X], X, _) )).
all(I-V, ( clpr:{X >= 1.0005}, clpr:bb_inf([X], X, I, V, 0.001) ), [1.0005-[1.0]]).
