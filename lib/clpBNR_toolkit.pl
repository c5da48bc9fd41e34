% The searches and linear optima of clpBNR's toolkit.
%
%? taylor_contractor/2 taylor_merged_contractor/2 cf_contractor/2 cf_solve/1 cf_solve/2 local_minima/2 local_maxima/2 integrate/3

:- module(clpBNR_toolkit, [
    iterate_until/3, mid_split/1, mid_split_one/1, lin_minimum/3, lin_maximum/3, lin_minimize/3, lin_maximize/3,
    local_minima/1, local_maxima/1
]).
:- use_module(library(clpBNR)).
:- meta_predicate iterate_until(+, 0, 0).

%! iterate_until(+Count, :Test, :Contractor): Calls Contractor until Test succeeds, up to Count times.
iterate_until(Count, Test, Contractor) :-
    ( ( Count =< 0 ; Test ) -> true ; call(Contractor), Left is Count - 1, iterate_until(Left, Test, Contractor) ).

%! mid_split(+Interval): Chooses a half of an interval that is not small, the lower first.
mid_split(X) :- ( small(X) -> true ; midpoint(X, Middle), ( {X =< Middle} ; {X > Middle} ) ).
%! mid_split_one(+Intervals): The same for the widest in a list.
mid_split_one(Xs) :- map_list_to_pairs(delta, Xs, Pairs), sort(1, @>=, Pairs, [_-X|_]), mid_split(X).

%! lin_minimum(+Expression, +Constraints, -Minimum): As global_minimum/2 under Constraints, with no variable negative.
lin_minimum(Expression, Constraints, Minimum) :- feasible(Expression, Constraints), global_minimum(Expression, Minimum).
%! lin_maximum(+Expression, +Constraints, -Maximum): The same for global_maximum/2.
lin_maximum(Expression, Constraints, Maximum) :- feasible(Expression, Constraints), global_maximum(Expression, Maximum).
%! lin_minimize(+Expression, +Constraints, -Minimum): The same for global_minimize/2.
lin_minimize(Expression, Constraints, Minimum) :- feasible(Expression, Constraints), global_minimize(Expression, Minimum).
%! lin_maximize(+Expression, +Constraints, -Maximum): The same for global_maximize/2.
lin_maximize(Expression, Constraints, Maximum) :- feasible(Expression, Constraints), global_maximize(Expression, Maximum).

feasible(Expression, Constraints) :- term_variables(Expression-Constraints, Xs), Xs in [0, inf], {Constraints}.

%! local_minima(+Expression): Posts that the gradient of Expression is zero.
local_minima(Expression) :- term_variables(Expression, Xs), maplist(partial_derivative(Expression), Xs, Slopes), maplist(is_level, Slopes).
%! local_maxima(+Expression): The same.
local_maxima(Expression) :- local_minima(Expression).

is_level(Slope) :- {Slope == 0}.
