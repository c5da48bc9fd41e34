% A little of all that the reader knows.
:- dynamic p/1, 'q r'//2.
p(X, _y, [a, 'B\n\x41\'|T]) :- \+ X = - 1, -(1) < 0'a, ( T == "é""" -> ! ; {a, b} ). /* c */
n([0x1F, 0b11, 0o7, 36'z, 1_000, 1.5e-3, 1r3, 1.0Inf, 0''', 123456789012345678901234567890]).
X ∈ [−1, ∞) ∪ (2·3, 7] or X in 1..9 control `ab`, - - a, 1 - -1, f(:-, ;), [(a :- b)].
g --> [], 'it''s', a^b^c, (x | y), '$VAR'(1), m:n.
