% A concrete slab on steel beams, after section 7 of Sam-Haroud and Faltings. Lengths are in millimetres.
%
% The paper gives no ranges, so these are chosen to hold its designs. Its slab polynomial and its factor 0.77 are
% misprinted; the values here are those that its own designs satisfy.

floor([Spacing, Span, Slab, Beam, U, Load]) :-
    Spacing in [1400, 2400], Span in [3000, 13000], Slab in [80, 200], Beam in [150, 450],
    U in [0, 40], Load in [15, 35],
    U < (3.18e-5 * Slab + 0.0054) * Spacing,
    Slab > 137.70 - 8.633e-2 * Spacing + 5.511e-5 * Spacing^2 - 8.358e-9 * Spacing^3,
    Load = U + 9.62e-5 * (0.0417 * Span)^1.5161,
    Beam > 0.077 * (Load * Span^2)^0.3976,          % strength
    Beam > 0.0168 * (Spacing * Span^3)^0.2839.      % stiffness

% puggle examples/floor.pl -g picture
picture :-
    floor([Spacing, Span, Slab, Beam, _, _]),
    plot([Spacing, Span, Slab, Beam], 'floor.svg', [title('Every sound floor, pair by pair')]).

% Labels for every three variables, and then a design with no backtracking.
?- _Vars = [Spacing, Span, Slab, Beam, U, Load], floor(_Vars), consistency(relational, _Vars, 5),
   statistics(backtracks, _Before), sample(_Vars), statistics(backtracks, _After), Backtracks is _After - _Before.

% The paper's first design lies in the labels.
?- floor(_Vars), consistency(relational, _Vars, 4), _Vars = [1970, 6100, 123, 270, 18, Load].

% The longer the span, the deeper the beam.
?- floor([_, Span, _, Beam, _, _]), plot([Span, Beam]).
