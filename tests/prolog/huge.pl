% Integers past 2^53, which doubles cannot tell apart.

(:- use_module(library(clpfd))).
(:- assertz(factorial(0, 1))).
(:- assertz(( factorial(N, F) :- N #> 0, M #= N - 1, F #= N * G, G #> 0, factorial(M, G) ))).
(:- assertz(( near(X, Centre, Low, High) :- L is Centre + Low, H is Centre + High, X in L..H ))).
(:- assertz(( offsets(X, Centre, Low-High) :- fd_inf(X, L), fd_sup(X, H), Low is L - Centre, High is H - Centre ))).
(:- assertz(( append_digit(D, N, M) :- D in 0..9, M #= 10*N + D ))).

% Bounds
all(S, ( X in 0..100000000000000000001, Y #= X - 1, fd_sup(Y, S) ), [100000000000000000000]).
all(O, ( near(X, 10^30, 1, 9), near(Y, 10^30, 0, 5), X #< Y, offsets(X, 10^30, O) ), [1-4]).
all(O, ( X #< Y, Y #< Z, near(X, -(10^30), 0, 9), near(Z, -(10^30), 0, 9), offsets(Y, -(10^30), O) ), [1-8]).
all(O, ( near(X, 10^400, 1, 9), Y #= 3*X + 1, offsets(Y, 3*10^400, O) ), [4-28]).
all(O, ( [X, Y] ins 1..3000000001, Z #= X*Y, offsets(Z, 3000000001^2, _-O) ), [0]).
all(O, ( near(X, 2^64, -3, 3), Y #= max(abs(-X), 2^64 + 1), offsets(Y, 2^64, O) ), [1-3]).
all(N, ( near(X, 10^30, 1, 9), X #\= 10^30 + 4, Y #= X + 1, fd_size(Y, N) ), [8]).
all(D, ( X*X #= (10^20 + 1)^2, fd_dom(X, D) ), [-100000000000000000001 \/ 100000000000000000001]).
no(( near(X, 10^30, 0, 9), near(Y, 10^30, 0, 9), X*X #> Y*Y + 18*10^30 + 81 )).

% Quotients, remainders, powers and roots
all(X, ( X // 10 #= 10^24, X mod 10 #= 3 ), [10000000000000000000000003]).
all(X, ( X div 10 #= -(10^24), X mod 10 #= 3 ), [-9999999999999999999999997]).
all(O, ( near(X, -(10^30), 0, 10^20), X rem 10^15 #= -7, offsets(X, -(10^30), O-_) ), [999999999999993]).
all(O, ( near(X, 10^30, 0, 100), X mod 7 #= 3, X mod 11 #= 5, O #= X - 10^30 ), [37]).
all(R, ( R #>= 0, R^2 #=< 10^60 + 12345, (R + 1)^2 #> 10^60 + 12345 ), [1000000000000000000000000000000]).
all(R, ( R^3 #=< -(10^90) - 1, (R + 1)^3 #> -(10^90) - 1 ), [-1000000000000000000000000000001]).
all(R, ( R in 0..inf, R =:= floor(sqrt(10^60 - 1)) ), [999999999999999999999999999999]).
all(N, 3^N #= 3^1000, [1000]).
no(3^_ #= 3^1000 + 1).
all(X, ( X in 0..9, X*10^30 + X #= 7*10^30 + 7 ), [7]).

% Disjunctions, truth values, optional parts, names and tables
all(B, ( near(X, 10^30, 1, 4), near(Y, 10^30, 5, 9), X #< Y #<==> B ), [1]).
all(O, ( near(X, 10^30, 1, 9), near(Y, 10^30, 1, 9), X #> Y + 6 #<==> B, B = 1, offsets(X, 10^30, O) ), [8-9]).
all(N, ( near(X, 10^30, 0, 9), near(Y, 10^30, 4, 5), ( X > Y + 2 or X < Y - 2 ), fd_size(X, N) ), [6]).
all(A, ( optional(A, [X]), near(X, 10^30, 1, 4), near(Y, 10^30, 5, 9), X > Y ), [0]).
all(O, ( optional(A, [X]), near(X, 10^30, 1, 4), near(Y, 10^30, 1, 9), Y < X, A = 1, offsets(Y, 10^30, O) ), [1-3]).
all(O, ( optional(A, [X]), optional(B, [Z]), near(X, 10^30, 1, 3), near(Z, 10^30, 1, 5), near(Y, 10^30, 1, 9),
         Y < X, Y < Z, ( A =:= 1 or B =:= 1 ), offsets(Y, 10^30, O) ), [1-4]).
all(O-Names-P, ( near(X, 10^30, 1, 4), near(Y, 10^30, 1, 9), named(n, Y < X), named(m, Y < 2*X), offsets(Y, 10^30, O),
                 why(Y, Names), withdraw(n), offsets(Y, 10^30, P) ), [(1-3)-[n]-(1-9)]).
all(I, ( A is 10^30 + 1, B is A + 1, C is A + 2, element(I, [A, B, C], V), V #> A, V #< C ), [2]).
all(D, ( findall([X, I], ( between(1, 4, I), X is 10^30 + I ), Rows), tuples_in([[X, I]], Rows), X #> 10^30 + 2,
         fd_dom(I, D) ), [3..4]).

% Propagation ends
yes(( X #> 1, Y #= X*X, X #> Y*Y -> true ; true )).
no(( near(X, 10^30, 0, 100), near(Y, 10^30, 0, 100), X*X #< Y*Y, Y*Y #< X*X )).
yes(( near(X, 10^30, 0, 10^25), near(Y, 10^30, 0, 10^25), abs(X) #< Y, abs(Y) #< X -> true ; true )).

% Programs and searches
all(N, factorial(N, 1124000727777607680000), [22]).
no(factorial(_, 1124000727777607680001)).
all(Ds, ( length(Ds, 30), foldl(append_digit, Ds, 0, N), N*7 #= 7*123456789012345678901234567891 ),
    [[1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 1]]).
all(X-Y, ( X #> 0, near(Y, 12055735790331359447442538767, -20, 20), X^2 - 991*Y^2 #= 1, label([Y, X]) ),
    [379516400906811930638014896080-12055735790331359447442538767]).
all(X, ( X in 0..1000000000000000000000000000000, X^3 + X #= (10^25 + 7)^3 + 10^25 + 7, labeling([bisect], [X]) ),
    [10000000000000000000000007]).
all(O, ( near(X, 10^30, 1, 3), labeling([bisect, down], [X]), O is X - 10^30 ), [3, 2, 1]).
all(O-P, ( near(X, 10^30, 2, 3), near(Y, 10^30, 1, 2), labeling([min], [X, Y]), O is X - 10^30, P is Y - 10^30 ),
    [2-1, 3-1, 2-2, 3-2]).
all(O, ( near(X, 10^30, 0, 50), X mod 7 #= 3, once(labeling([max(X)], [X])), O is X - 10^30 ), [44]).

% Solving and optimising
all(O-S, ( near(X, 2^53, -1, 2), solve([X], [status(S)]), O is X - 2^53 ), [-1-unique, 0-unique, 1-unique, 2-unique]).
all(O, ( near(X, 10^60, 1, 400), X mod 70 #= 3, solve([X]), O is X - 10^60 ), [23, 93, 163, 233, 303, 373]).
all(O-P, ( near(X, 10^30, 1, 9), near(Y, -(10^30), -9, -1), X*X - Y*Y #= 14*10^30 + 63, solve([X, Y]),
           O is X - 10^30, P is Y + 10^30 ), [8- -1]).
all(O-S, ( near(X, 10^30, 2, 3), Z*Z =:= X - 10^30, Z > 0, solve([X, Z], [status(S)]), O is X - 10^30 ),
    [2-unique, 3-unique]).
all(O, ( near(X, 10^30, 1, 40), minimize(X, M), X == M, O is M - 10^30 ), [1]).
all(O, ( near(X, 10^30, 1, 40), near(Y, 10^30, 1, 40), X + Y #=< 2*10^30 + 31, maximize(2*X + 3*Y, M), O is M - 5*10^30 ),
    [92]).
all(O, ( near(X, 10^30, 1, 40), minimize((X - 10^30 - 7.3)^2, _), O is X - 10^30 ), [7]).
all(O, ( X #< -(10^30), X mod 7 #= 3, maximize(X, M), O is M + 10^30 ), [-3]).
yes(( X #> 10^30, X mod 7 #= 3, sample([X]), X mod 7 =:= 3 )).
all(M, ( near(X, 2^53, -3, 1), maximize(X - (2^53 - 1), M) ), [2]).
