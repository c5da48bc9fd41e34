% Multiple roots, curves, poles, huge exponentials, plateaus, and short witnesses.

(:- assertz(( near(X, Value) :- bounds(X, Lo, Hi), Lo =< Value + 1.0e-9, Value - 1.0e-9 =< Hi, Hi - Lo < 1.0e-3 ))).
(:- assertz(( roots(X, Goal, Values) :- findall(X, ( Goal, solve([X]) ), Roots), maplist(near, Roots, Values) ))).

% A multiple root is one answer
all(X-S, ( X^5 - 5*X^4 + 10*X^3 - 10*X^2 + 5*X =:= 1, solve([X], [status(S)]) ), [1-unique]).
all(S, ( X^5 - 4*X^3 + 4*X =:= 0, solve([X], [status(S)]) ), [unique, unique, unique]).
all(X-Y, ( X^3 - 3*X^2 + 3*X =:= 1, Y^3 + Y =:= 2*X, solve([X, Y]) ), [1-1]).
yes(roots(X, ( [X, Y] in [-3, 3], X^3 - 3*X^2 + X - 1 + Y^3 + Y =:= 0, Y^3 + Y =:= 2*X ), [1])).

% A curve is a chain of small boxes
yes(( [X, Y] in [-2, 2], (X - Y)*(X - 1) =:= 0, (X - Y)*(Y + 1) =:= 0,
    findall(W, ( solve([X, Y], [tolerance(0.01)]), width(X, W) ), Ws), max_list(Ws, Widest), Widest < 0.25 )).

% Poles
yes(roots(X, ( X in [-2, 2], X =:= (X - 0.5)/abs(X - 0.5)^3 ), [-0.697429336933, 1.358094329497])).
yes(roots(X, ( X in [0, 4], (X^2 - 2)/abs(2 - X^2)^3 =:= 1 ), [1.732050807569])).
yes(roots(X, ( X in [-1, 1], exp(-1/X)/X^2 =:= 0.1 ), [0.171588458656])).
yes(roots(X, ( X in [0, 3], tan(X) - 1/cos(X)^2 =:= -3 ), [1.107148717794, 2.356194490192])).
yes(roots(X, ( X in [0, 2], log(X) + 1/X =:= 3 ), [0.221963684063])).
yes(roots(X, ( X in [-4, 4], sin(X)/X =:= 0.5 ), [-1.895494267034, 1.895494267034])).
yes(roots(X, ( X in [-4, 4], (X^3 - 1)/(X^2 - 1) =:= 3.5 ), [-0.765564437075, 3.265564437075])).
yes(roots(X, ( [X, Y] in [-2, 2], X/(X^2 + Y^2)^1.5 =:= 1, Y/(X^2 + Y^2)^1.5 =:= 2 ), [0.299069756244])).
yes(roots(X, ( X in [0, 0.5], X^X =:= 1 ), [0])).
yes(( X in [0, 1], minimize(X^X, M), near(M, 0.692200627555) )).

% Exponentials past the range of doubles
yes(roots(X, exp(2*X) - 3*exp(X) + 2 =:= 0, [0, 0.693147180560])).
yes(roots(X, exp(3*X) + exp(2*X) =:= 3*exp(X), [0.264497094316])).
yes(roots(X, 2^X + 3^X =:= 5^X, [1])).
yes(roots(X, cosh(X) =:= 2*sinh(X), [0.549306144334])).
yes(roots(X, cosh(X) - sinh(X) =:= 0.5, [0.693147180560])).
yes(( X >= 0, exp(2*X) =:= exp(X + 800) + exp(X + 800), once(solve([X])), near(X, 800.693147180560) )).
yes(( [A, B] in [-1000, 1000], minimize((A*exp(B) - 2)^2 + (A*exp(2*B) - 4.1)^2 + (A*exp(3*B) - 7.9)^2, M),
    near(M, 0.007676494861) )).

% Each step function has the plateaus of is/2, both in a comparison and as an integer variable
(:- assertz(( step(X, F) :- member(F, [floor(X), ceiling(X), round(X), truncate(X), sign(X)]) ))).
(:- assertz(( in_some(X, Ranges) :- member(Range, Ranges), \+ \+ X in Range, ! ))).
yes(forall(( step(X, F), member(Op, [<, =<, >, >=, =:=, =\=]), member(K, [-2, -1, 0, 0.5, 1, 2]), Test =.. [Op, F, K] ),
    ( findall(D, ( X in [-3, 3], Test, solve([X]), domain(X, D) ), Ds),
      forall(( between(-12, 12, N), X is N/4.0 ), ( V is F, call(Op, V, K) -> in_some(X, Ds) ; \+ in_some(X, Ds) )) ))).
yes(forall(( step(X, F), between(-6, 6, N), P is N/4.0, member(Sign, [1, -1]) ),
    ( findall(V, ( X = P, V is Sign*F ), [V]), X in [-3, 3], minimize(Sign*F + 100*abs(X - P), M), bounds(M, Lo, _),
      Lo =< V, Lo >= V - 1.001 ))).

% Plateaus
all(M, ( X in [0, 5], floor(X + X) < 4, maximize(X, M) ), [2]).
all(M, ( [X, Y] in [0, 5], floor(X + Y) =\= 0, minimize(X + Y, M) ), [1]).
all(M, ( [X, Y] in [0, 5], X + Y < 3, maximize(floor(X) + floor(Y), M) ), [2]).
all(M, ( [X, Y] in [0, 10], minimize(X + Y - floor(X + Y), M) ), [0]).
all(M, ( X >= 0, minimize(X + floor(X) div 2, M) ), [0]).
all(M, ( X in [0, 10], maximize(X mod 3, M) ), [3]).
all(M, ( X in [-10, 10], minimize(X - floor(X)//2*2, M) ), [-1]).
all(M, ( X in [-10, 10], minimize(X - round(X), M) ), [-0.5]).
all(M, ( X in [0.25, 3], minimize(X/2 - sign(X - 1), M) ), [-0.5]).
yes(( minimize(X^2 + floor(X) div 2, M), near(M, -1) )).
yes(( X in [-2r3, 0.1], Y in [2, 6], (Y - sign(X)) mod X >= -5, minimize(4 + floor(X), M), near(M, 3) )).
raises(minimize(X + floor(X) div 2, _), evaluation_error(unbounded)).
yes(( [X, Y] in [0, 5], floor(X) < floor(Y), maximize(X*X - Y, M), near(M, 20) )).
yes(( [X, Y] in [0, 5], sqrt(floor(X + Y)) < 2, maximize(X*Y, M), near(M, 4) )).
yes(( X in [-2, 2], ( X < -1 or floor(log(X)) + X > 1 ), minimize(X, M), near(M, -2) )).

% A value that an equation fixes
no(( X*X =:= 2, Y =:= 1/(X*X - 2), solve([X, Y]) )).
no(( X*X =:= 2, Y =:= 1/(X*X - 2), sample([X, Y]) )).
no(( X*X =:= 2, Y =:= 1/(X*X - 2), minimize(Y, _) )).
no(( X^2 + Y^2 =:= 1, Z =:= log(2 - 2*X^2 - 2*Y^2), sample([X, Y, Z]) )).
all(S, ( X*X =:= 2, X*X >= 2, solve([X], [status(S)]) ), [unique, unique]).
all(S, ( X^2 =:= 4, Y^3 + Y =:= X + 1, solve([X, Y], [status(S)]) ), [unique, unique]).
all(S, ( X in {0.5, 1.5}, Y^3 + Y =:= X + 1, solve([X, Y], [status(S)]) ), [unique, unique]).

% Short witnesses
all(X, ( X in [6, 10], sin(X) > 0.999999, sample([X]) ), [7.854]).
all(X-Y, ( [X, Y] in [-3, 3], (3*X - 1)^2 + (7*Y - 2)^2 =< 0, sample([X, Y]) ), [1r3-2r7]).
all(X, ( X in [0, 10], X*X >= 2, X*X =< 2.0000000000001, sample([X]) ), [1.4142135623731]).
yes(( [X, Y] in [0, 10], X*Y > 3.3, X + Y < 3.64, sample([X]), float(Y), atom_length(Y, Length), Length =< 6 )).
yes(( X*X + Y*Y < 1, X*Y > 0.4999, sample([X, Y]), atomic_list_concat([X, Y], Both), atom_length(Both, L), L =< 16 )).

% A closer look at a cluster does not take the proof of a neighbouring root for its own.
all(X, ( X in [-1, 1], (exp(X - 0.0001) - 1 - (X - 0.0001) + 1.0e-20)*(X - 0.00015) =:= 0, solve([X], [status(unique)]) ), [0.00015]).

% A defined integer stays whole when equations are relaxed.
all(Min, ( N in 0..100, M in 1..5, N =:= M*M, minimize(N - 4*M, Min, [relax(0.5)]) ), [-4]).

% A root of a sum over data has its minimum where the sum reaches zero.
yes(( A in [-5, 5], minimize(sqrt((A-2)^2 + (A-3)^2 + (A-4)^2 + (A-5)^2 + (A-6)^2 + (A-7)^2 + (A-8)^2 + (A-9)^2 - 50), M),
      bounds(M, _, Hi), Hi < 0.001 )).
