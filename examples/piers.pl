% The piers of a bridge, after Gelle and Faltings (2003), figure 10: an integer that rounds a real.

piers(Length, Span, Count) :- Span in [35, 60], Count in 1..20, Count = ceiling(Length / Span).

% Propagation alone finds the three counts.
?- piers(150, Span, Count).

% Each count has its own range of spans.
?- piers(150, Span, Count), label([Count]).

% The cheapest bridge, if a pier costs 40 and the deck grows dearer with its span.
?- piers(150, Span, Count), minimize(40*Count + Span^2/20, Cost, [tolerance(1e-3)]).
