% Evaluation, after ISO 9.1 to 9.4 and the corrigenda.

all(X, ( member(E, [7 // 2, -7 // 2, -7 div 2, -7 mod 2, 7 mod -2, -7 rem 2]), X is E ), [3, -3, -4, 1, -1, -1]).
all(X, ( member(E, [4 / 2, 7 / 2, 2 ** 3, 2 ** -1, 2 ^ 3.0, 0 ^ 0, -1 ^ -3]), X is E ), [2, 3.5, 8, 0.5, 8.0, 1, -1]).
all(X, ( member(F, [floor, ceiling, round, truncate, integer]), E =.. [F, -2.5], X is E ), [-3, -2, -3, -2, -3]).
all(X, ( member(E, [sign(-0.0), sign(-3), abs(-1r3), min(1, 1.5), max(1, 1.5)]), X is E ), [-0.0, -1, 1r3, 1, 1.5]).
all(X, ( member(E, [5 /\ 3, 5 \/ 3, 5 xor 3, \ 5, -16 >> 2, 1 << -1, msb(1000)]), X is E ), [1, 7, 6, -6, -4, 0, 9]).
all(X, ( member(E, [1r2 + 1r3, 1r2 * 2, 1r2 + 0.5, rationalize(0.1), rational(0.5)]), X is E ), [5r6, 1, 1.0, 1r10, 1r2]).
yes(( X is 2 ^ 60, Y is X - 1, Z is Y + 1, X == Z )).
yes(( X is -9223372036854775808 // -1, X == 9223372036854775808 )).
yes(( X is -(-9223372036854775808), X == 9223372036854775808 )).
yes(( X is 10 ^ 400 / 10 ^ 399, X == 10 )).
yes(( X is cot(0.5), abs(X * tan(0.5) - 1) < 1.0e-15 )).
yes(( X is "a" + 1, X == 98 )).
yes(9007199254740993 > 9007199254740992.0).
raises(_ is _ + 1, instantiation_error).
raises(_ is foo(1), type_error(evaluable, foo/1)).
raises(_ is 1.0 mod 2, type_error(integer, 1.0)).
raises(_ is 1 << 1.0, type_error(integer, 1.0)).
raises(_ is 2 ^ -1, type_error(float, 2)).
raises(_ is 1 / 0, evaluation_error(zero_divisor)).
raises(_ is 1 mod 0, evaluation_error(zero_divisor)).
raises(_ is sqrt(-1), evaluation_error(undefined)).
raises(_ is log(0), evaluation_error(undefined)).
raises(_ is atan2(0, 0), evaluation_error(undefined)).
raises(_ is 1.0e308 * 10, evaluation_error(float_overflow)).
raises(_ is float(10 ^ 400), evaluation_error(float_overflow)).
raises(_ is 1 << (1 << 40), resource_error(_)).
raises(( X = X + 1, _ is X ), type_error(_, _)).
all(X-Y, ( succ(X, 4), succ(4, Y) ), [3-5]).
no(succ(_, 0)).
raises(succ(_, _), instantiation_error).
raises(succ(a, _), type_error(integer, a)).
all([A, B, C], ( plus(A, 2, 5), plus(2, B, 5), plus(2, 5, C) ), [[3, 3, 7]]).
all(Q-R, divmod(-7, 2, Q, R), [-4-1]).
