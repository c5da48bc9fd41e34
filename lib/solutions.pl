% Collecting solutions in groups.
%
% The values that a solution gives the free variables are its witness. Solutions form one group when their witnesses
% are variants, constraints included. Those with other constraints stay apart: to join them would conjoin the
% constraints, and lose the values that only one of them allows. A description shows only live constraints, so a witness
% that has more than it shows is joined to no other.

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
    ;   witnessed(Free, Template, Plain, Pairs), groups(Pairs, Groups), member(Free-Bag, Groups)
    ).

%! setof(?Template, :Goal, -Set): As bagof/3, with each list sorted and free of duplicates.
setof(Template, Goal, Set) :- must_be(list_or_partial_list, Set), bagof(Template, Goal, Bag), sort(Bag, Set).

unquantified(Goal, Bound0, Bound, Plain) :-
    (   nonvar(Goal), Goal = Variables^Inner -> unquantified(Inner, Variables-Bound0, Bound, Plain)
    ;   nonvar(Goal), Goal = Module:Inner -> Plain = Module:Rest, unquantified(Inner, Bound0, Bound, Rest)
    ;   Bound = Bound0, Plain = Goal
    ).

witnessed(Free, Template, Goal, Pairs) :-
    (   term_attvars(Free, []) -> findall(Free-Template, Goal, Pairs)
    ;   include(attvar, Free, Held), '$connected'(Held, Connected, _), state(Held-Connected, Before),
        findall(Copy, ( call(Goal), copy_of(Held, Connected, Before, Free-Template, Copy) ), Copies),
        maplist(restored(Held), Copies, Pairs)
    ).

state(Term, Posted-Description) :- '$connected'(Term, _, Posted), '$description'(Term, Description).

% A solution that left all that is connected as it was, doubts included, gets the very variables back. Copies would
% post each of their constraints once more, and wake each frozen goal once more.
copy_of(Held, Connected, Before, Pair, Copy) :-
    (   state(Held-Connected, After), After =@= Before,
        term_variables(Held-Pair, Variables), include(attvar, Variables, Constrained), Constrained == Held
    ->  copy_term_nat(kept(Held, Pair), Copy)
    ;   Copy = changed(Pair)
    ).

restored(Held, Copy, Pair) :- ( Copy = changed(Pair) -> true ; Copy = kept(Held, Pair) ).

% Witnesses that are variants become identical once they all draw their variables from one list, in order.
groups(Pairs, Groups) :-
    share_variables(Pairs, _, Constrained), keysort(Pairs, Sorted), group_pairs_by_key(Sorted, Found),
    ( Constrained == true, Found = [_, _|_] -> alike_joined(Pairs, Groups) ; Groups = Found ).

share_variables([], _, _).
share_variables([Witness-_|Pairs], Shared, Constrained) :-
    term_variables(Witness, Variables), share(Variables, Shared, Constrained), share_variables(Pairs, Shared, Constrained).

share([], _, _).
share([Variable|Variables], [Common|Shared], Constrained) :-
    ( attvar(Variable) -> Constrained = true ; Variable = Common ), share(Variables, Shared, Constrained).

% Groups by the descriptions of the witnesses. Groups that differ only in their constraints come in the order found.
alike_joined(Pairs, Groups) :-
    foldl(described, Pairs, Described, 0, _), share_variables(Described, _, _),
    keysort(Described, Sorted), group_pairs_by_key(Sorted, Alike),
    maplist(ranked, Alike, Ranked), keysort(Ranked, InOrder), pairs_values(InOrder, Members), foldl(joined, Members, Groups, []).

described(Witness-Item, described(Copy, Attributes, Goals, Own)-(Index-(Witness-Item)), Index, Next) :-
    '$description'(Witness, described(Copy, Attributes, All)), without_definitions(Copy-Attributes, All, Goals),
    term_attvars(Witness, Variables), ( is_fully_described(Variables) -> Own = [] ; Own = Variables ),
    Next is Index + 1.

% Nothing lies beyond a retired constraint, and no goal waits on a further variable.
is_fully_described(Variables) :-
    '$connected'(Variables, Connected, posted(_, [], _)),
    include(has_attributes, Connected, Awaited), term_variables(Variables-Awaited, All), All == Variables.

has_attributes(Variable) :- get_attrs(Variable, _).

ranked(described(Copy, _, _, _)-Numbered, (Copy-First)-Pairs) :- Numbered = [First-_|_], pairs_values(Numbered, Pairs).

% The hook of an attribute may refuse to join two variables, whose solutions then stay apart.
joined(Pairs, Groups, Rest) :-
    pairs_keys_values(Pairs, Witnesses, Items),
    (   maplist(unify(Witness), Witnesses) -> Groups = [Witness-Items|Rest]
    ;   group_pairs_by_key(Pairs, Apart), append(Apart, Rest, Groups)
    ).

% A constraint such as Y = X + 1 says nothing about X when Y is otherwise free, so it must not split X's group.
without_definitions(Kept, Goals, Fewer) :-
    (   length(Goals, Count), most_goals_searched(Most), Count =< Most,
        select({Left = Right}, Goals, Others), ( Variable-Value = Left-Right ; Variable-Value = Right-Left ), var(Variable),
        partition(is_domain_of(Variable), Others, Domains, Rest),
        \+ ( term_variables(Kept-Value-Rest, Used), member(Other, Used), Other == Variable ),
        is_polynomial(Value), maplist(holds_every(Value, Rest), Domains)
    ->  without_definitions(Kept, Rest, Fewer)
    ;   Fewer = Goals
    ).

% The search for definitions takes cubic time.
most_goals_searched(64).

is_domain_of(Variable, in(Subject, _)) :- Subject == Variable.

holds_every(Value, Goals, in(_, Domain)) :- \+ ( maplist(post_domain, Goals), {Result = Value}, {notin(Result, Domain)} ).

post_domain(Goal) :- ( Goal = in(_, _) -> {Goal} ; true ).

% A polynomial has a value everywhere.
is_polynomial(Term) :-
    (   ( var(Term) ; number(Term) ) -> true
    ;   Term = Base^Power -> integer(Power), Power >= 0, is_polynomial(Base)
    ;   Term = Dividend/Divisor -> number(Divisor), Divisor =\= 0, is_polynomial(Dividend)
    ;   Term =.. [Name|Operands], memberchk(Name, [+, -, *]), maplist(is_polynomial, Operands)
    ).
