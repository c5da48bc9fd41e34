% Preliminary bridge design, after Faltings, Haroud and Smith (1992).
%
% From the paper come the pier's height and its preferred range, the rule that gives a pier of 25 to 40 metres a width of
% 1 to 2, the seismic premise Width >= 0.6*Depth, and a default of three piers. The depth of 4 to 5 is the one that gives
% its weakened width of 2.4. It has no figures for the valley, so those of the last part are made up.

pier(Height, Width, Depth) :-
    param(pier_height, Height), param(pier_width, Width), param(beam_depth, Depth),
    Height in [30, 60], Width in [0, 10], Depth in [0, 5],
    prefer(Height in [30, 45]),
    Width >= 0.6*Depth.

% The paper applies its rule once as a matter of feasibility, and once as a preference.
design_rule(slender_pier, 1, ( has_param(style, Style), has_param(pier_height, H) ), H in [25, 40], ( param(pier_width, W), width(Style, W) )).

% Each number of piers gives so many spans. A long span needs a deep beam, and a pier in the river suffers erosion.
design_rule(piers, 0, has_param(piers, N), true, ( param(span, S), S = 240/(N + 1) )).
design_rule(long_span, 1, has_param(span, S), S > 50, ( param(beam, box), param(beam_depth, D), D >= S/18 )).
design_rule(short_span, 1, has_param(span, S), S =< 50, ( param(beam, plate), param(beam_depth, D), D >= S/15 )).

width(required, Width) :- Width in [1, 2].
width(preferred, Width) :- prefer(Width in [1, 2]).

% Figure 3: the rule holds on part of the preferred heights, so there are two contexts, the larger first.
?- pier(Height, Width, Depth), param(style, required), design.

% Figure 4: a deep beam needs a pier of 2.4 metres, so the rule's context fails and its heights are ruled out.
?- pier(Height, Width, Depth), Depth >= 4, param(style, required), design.

% Figure 5: as a preference the width is weakened to 2.4, which in turn prefers the least depth.
?- pier(Height, Width, Depth), Depth >= 4, param(style, preferred), design.

valley(Piers, Depth) :- param(piers, Piers), Piers in 2..6, default(Piers = 3), param(beam_depth, Depth), Depth in [0, 5].

% Figure 1: the default of three piers gives a box beam.
?- valley(Piers, Depth), design, has_param(span, Span), has_param(beam, Beam).

% With less room for the beam, the default is dropped, and the design has more piers.
?- valley(Piers, Depth), Depth =< 3, design, has_param(span, Span), has_param(beam, Beam).
