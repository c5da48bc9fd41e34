% Counting, summing and ranking solutions.
%
% A Spec is `count`, `sum(Expr)`, `max(Expr)`, `min(Expr)`, `max(Expr, Witness)`, `min(Expr, Witness)`, `bag(Term)`,
% `set(Term)`, or a compound term whose arguments are those.

:- module(aggregate, [aggregate_all/3, aggregate_all/4, aggregate/3, aggregate/4, foreach/2]).
:- meta_predicate aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -), aggregate(?, ^, -), aggregate(?, ?, ^, -), foreach(0, 0).

%! aggregate_all(+Spec, :Goal, -Result): Result is the `count`, `sum(E)`, `max(E)`, `min(E)`, `bag(T)` or `set(T)` over Goal.
aggregate_all(Spec, Goal, Result) :-
    (   Spec == count -> running_sum(1, Goal, Result)
    ;   nonvar(Spec), Spec = sum(Expression) -> running_sum(Expression, Goal, Result)
    ;   template(Spec, Template), findall(Template, Goal, Rows), reduce(Spec, Rows, Result)
    ).

running_sum(Expression, Goal, Sum) :-
    duplicate_term(total(0), Total),
    (   call(Goal), arg(1, Total, Before), After is Before + Expression, nb_setarg(1, Total, After), fail
    ;   arg(1, Total, Sum)
    ).

%! aggregate_all(+Spec, ?Key, :Goal, -Result): As aggregate_all/3, over the solutions that differ in Key or in Spec.
aggregate_all(Spec, Key, Goal, Result) :-
    template(Spec, Template), findall(Key-Template, Goal, Found), sort(Found, Pairs), pairs_values(Pairs, Rows),
    reduce(Spec, Rows, Result).

%! aggregate(+Spec, :Goal, -Result): As aggregate_all/3, once for each value of Goal's free variables, like bagof/3.
aggregate(Spec, Goal, Result) :- template(Spec, Template), bagof(Template, Goal, Rows), reduce(Spec, Rows, Result).

%! aggregate(+Spec, ?Key, :Goal, -Result): As aggregate/3, over the solutions that differ in Key or in Spec.
aggregate(Spec, Key, Goal, Result) :-
    template(Spec, Template), setof(Key-Template, Goal, Pairs), pairs_values(Pairs, Rows), reduce(Spec, Rows, Result).

template(Spec, Template) :-
    must_be(callable, Spec),
    (   simple(Spec, Template) -> true
    ;   Spec =.. [_, Part|Parts] -> maplist(template, [Part|Parts], Template)
    ;   domain_error(aggregate_spec, Spec)
    ).

simple(count, 1).
simple(sum(X), X).
simple(max(X), X).
simple(min(X), X).
simple(max(X, Witness), X-Witness).
simple(min(X, Witness), X-Witness).
simple(bag(X), X).
simple(set(X), X).

reduce(count, Rows, Count) :- !, length(Rows, Count).
reduce(sum(_), Rows, Sum) :- !, sum_list(Rows, Sum).
reduce(bag(_), Rows, Bag) :- !, Bag = Rows.
reduce(set(_), Rows, Set) :- !, sort(Rows, Set).
reduce(max(_), Rows, Max) :- !, pairs_keys(Pairs, Rows), best(>, Pairs, Max-_).
reduce(min(_), Rows, Min) :- !, pairs_keys(Pairs, Rows), best(<, Pairs, Min-_).
reduce(max(_, _), Rows, Max) :- !, best(>, Rows, Value-Witness), Max = max(Value, Witness).
reduce(min(_, _), Rows, Min) :- !, best(<, Rows, Value-Witness), Min = min(Value, Witness).
reduce(Spec, Rows, Result) :- Spec =.. [Name|Parts], columns(Parts, Rows, Results), Result =.. [Name|Results].

columns([], _, []).
columns([Spec|Specs], Rows, [Result|Results]) :-
    maplist(first_and_rest, Rows, Column, Others), reduce(Spec, Column, Result), columns(Specs, Others, Results).

first_and_rest([First|Rest], First, Rest).

% The first pair whose key is extreme. Keys that are not arithmetic compare in the standard order.
best(Order, Pairs, Best) :- maplist(evaluated, Pairs, [First|Rest]), foldl(better(Order), Rest, First, Best).

evaluated(Key-Witness, Value-Witness) :-
    ( number(Key) -> Value = Key ; catch(Value is Key, error(type_error(_, _), _), Value = Key) ).

better(Order, Key-Witness, Old-OldWitness, Best) :-
    ( compare(Order, Key, Old) -> Best = Key-Witness ; Best = Old-OldWitness ).

%! foreach(:Generator, :Goal): Calls the instances of Goal that Generator's solutions give, as one conjunction.
foreach(Generator, Goal) :-
    term_variables(Generator, Own), findall(Own, Generator, Rows),
    term_variables(Own-Goal, All), append(Own, Shared, All),
    maplist(call_instance(Own, Shared, Goal), Rows).

call_instance(Own, Shared, Goal, Row) :- copy_term_nat(Own-Shared-Goal, Row-Shared-Instance), call(Instance).
