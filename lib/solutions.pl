% Collecting solutions in groups.

:- module(solutions, [bagof/3, setof/3, (^)/2]).
:- meta_predicate bagof(?, ^, -), setof(?, ^, -), ^(?, 0).

%! ^(?Variables, :Goal): Calls Goal. In bagof/3 and setof/3 it keeps Variables from forming groups.
_^Goal :- call(Goal).

%! bagof(?Template, :Goal, -Bag): Bag lists Template for the solutions of Goal, once for each value of its free variables.
bagof(Template, Goal, Bag) :-
    must_be(list_or_partial_list, Bag),
    unquantified(Goal, Template, Bound, Plain),
    term_variables(Bound, Taken), term_variables(Taken-Plain, All), append(Taken, Free, All),
    (   Free == []
    ->  findall(Template, Plain, Found), Found \== [], Bag = Found
    ;   findall(Free-Template, Plain, Pairs), groups(Pairs, Groups), member(Free-Bag, Groups)
    ).

%! setof(?Template, :Goal, -Set): As bagof/3, with each list sorted and free of duplicates.
setof(Template, Goal, Set) :- must_be(list_or_partial_list, Set), bagof(Template, Goal, Bag), sort(Bag, Set).

unquantified(Goal, Bound0, Bound, Plain) :-
    (   nonvar(Goal), Goal = Variables^Inner -> unquantified(Inner, Variables-Bound0, Bound, Plain)
    ;   nonvar(Goal), Goal = Module:Inner -> Plain = Module:Rest, unquantified(Inner, Bound0, Bound, Rest)
    ;   Bound = Bound0, Plain = Goal
    ).

% Witnesses that are variants become identical once they all draw their variables from one list, in order.
groups(Pairs, Groups) :- share_variables(Pairs, _), keysort(Pairs, Sorted), group_pairs_by_key(Sorted, Groups).

share_variables([], _).
share_variables([Witness-_|Pairs], Shared) :-
    term_variables(Witness, Variables), share(Variables, Shared), share_variables(Pairs, Shared).

% Constrained variables stay apart: joining them would conjoin the constraints of different solutions.
share([], _).
share([Variable|Variables], [Common|Shared]) :- ( attvar(Variable) -> true ; Variable = Common ), share(Variables, Shared).
