% A footbridge whose requirements contradict each other: find the conflict, withdraw one side, and put another in its place.

footbridge(Span, Depth, Material) :-
    [Span, Depth] in [0, 100],
    named(river, Span >= 36),
    named(budget, Span =< 50),
    named(catalogue, allowed([Material, Slenderness], [[timber, [10, 12]], [steel, [15, 24]]])),
    named(stiffness, Depth*Slenderness >= Span),
    named(appearance, Material = timber).

headroom(Depth) :- named(headroom, Depth =< 2).

% Timber gives a depth of at least 36/12, and the budget has no part in that bound.
?- footbridge(Span, Depth, Material), why(Depth, Names).

% The road underneath leaves only two metres.
?- conflict(( footbridge(_Span, _Depth, _Material), headroom(_Depth) ), Names).

% Without the wish for timber, steel follows. It rests on names, so it is held and not bound.
?- footbridge(Span, Depth, Material), withdraw(appearance), headroom(Depth), why(Material, Names).

% Or keep the timber, and halve the span with a pier in the river. The name is free to be used again.
?- footbridge(Span, Depth, Material), withdraw(river), named(river, 2*Span >= 36), headroom(Depth).
