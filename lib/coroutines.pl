% Goals that wait for variables to be bound.
%
% A variable's attribute is a list of `wait(Done, Shown, Goal)`, newest first. Goal may wait on several variables: the
% first of them to be bound binds Done and runs it, and only the variable Shown shows it in an answer.

:- module(coroutines, [dif/2, freeze/2, frozen/2, when/2]).
:- meta_predicate freeze(?, 0), when(+, 0).

%! freeze(?Variable, :Goal): Calls Goal once Variable is bound.
freeze(Variable, Goal) :-
    ( var(Variable) -> add_wait(Variable, wait(_, Variable, freeze(Variable, Goal))) ; call(Goal) ).

%! frozen(@Term, -Goal): Goal is the conjunction of the goals that wait on the variables of Term, or `true`.
frozen(Term, Goal) :- '$attribute_goals'(Term, Goals), ( Goals == [] -> Goal = true ; comma_list(All, Goals), Goal = All ).

%! dif(?Left, ?Right): The terms differ, now and whatever is bound later.
dif(Left, Right) :- differ([Left = Right], Left, Right).

% The terms differ as long as one of the equations does not hold, so it is enough to watch the first.
differ([A = B|Equations], Left, Right) :-
    (   unifiable(A, B, Bindings)
    ->  (   Bindings = [First|_]
        ->  append(Bindings, Equations, All), sides([First], Variables), suspend(Variables, differ(All, Left, Right))
        ;   differ(Equations, Left, Right)
        )
    ;   true
    ).

sides([], []).
sides([Variable = Value|Bindings], [Variable|Variables]) :-
    ( var(Value) -> Variables = [Value|More] ; Variables = More ),
    sides(Bindings, More).

%! when(+Condition, :Goal): Calls Goal once Condition holds: `nonvar(X)`, `ground(X)`, `?=(X, Y)`, or those joined by `,` and `;`.
when(Condition, Goal) :- must_be(acyclic, Condition), check(Condition), await(Condition, Goal).

check(Condition) :-
    (   var(Condition) -> instantiation_error(Condition)
    ;   ( Condition = (A, B) ; Condition = (A ; B) ) -> check(A), check(B)
    ;   ( Condition = nonvar(_) ; Condition = ground(_) ; Condition = ?=(_, _) ) -> true
    ;   domain_error(when_condition, Condition)
    ).

await(Condition, Goal) :-
    (   blockers(Condition, Found)
    ->  term_variables(Found, Variables), suspend(Variables, await(Condition, Goal))
    ;   call(Goal)
    ).

% The condition does not hold, and cannot before a variable of the second argument is bound.
blockers(nonvar(Term), Term) :- var(Term).
blockers(ground(Term), Variable) :- nonground(Term, Variable).
blockers(?=(A, B), Variables) :- unifiable(A, B, Bindings), Bindings \== [], sides(Bindings, Variables).
blockers((A, B), Found) :- ( blockers(A, Found) -> true ; blockers(B, Found) ).
blockers((A ; B), Left-Right) :- blockers(A, Left), blockers(B, Right).

suspend([First|Others], Goal) :- add_waits([First|Others], wait(_, First, Goal)).

add_waits([], _).
add_waits([Variable|Variables], Wait) :- add_wait(Variable, Wait), add_waits(Variables, Wait).

add_wait(Variable, Wait) :-
    ( get_attr(Variable, coroutines, Old) -> without_done(Old, Waits) ; Waits = [] ),
    put_attr(Variable, coroutines, [Wait|Waits]).

% Dropping only the newest keeps this quick, and is enough for a goal that waits again and again.
without_done(Waits, Rest) :- ( Waits = [wait(Done, _, _)|Older], nonvar(Done) -> without_done(Older, Rest) ; Rest = Waits ).

attr_unify_hook(Waits, _) :- wake(Waits).

wake([]).
wake([wait(Done, _, Goal)|Older]) :- wake(Older), ( var(Done) -> Done = true, resume(Goal) ; true ).

resume(freeze(Variable, Goal)) :- freeze(Variable, Goal).
resume(differ(Equations, Left, Right)) :- differ(Equations, Left, Right).
resume(await(Condition, Goal)) :- await(Condition, Goal).

attribute_goals(Variable) --> { get_attr(Variable, coroutines, Waits) }, pending(Waits, Variable).

pending([], _) --> [].
pending([wait(Done, Shown, Goal)|Older], Variable) -->
    pending(Older, Variable),
    ( { var(Done), Shown == Variable, as_written(Goal, Written) } -> [Written] ; [] ).

as_written(freeze(Variable, Goal), freeze(Variable, Plain)) :- unqualified(Goal, Plain).
as_written(differ(_, Left, Right), dif(Left, Right)) :- unifiable(Left, Right, _).
as_written(await(Condition, Goal), when(Condition, Plain)) :- unqualified(Goal, Plain).

unqualified(Goal, Plain) :- strip_module(Goal, Module, Inner), ( Module == user -> Plain = Inner ; Plain = Module:Inner ).
