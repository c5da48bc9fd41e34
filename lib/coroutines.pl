% Goals that wait for variables to be bound.
%
% A variable's attribute is a list of entries, newest first. In `wait(Done, Shown, Goal)`, Goal may wait on several
% variables: the first of them to be bound binds Done and runs it, and only the variable Shown shows it in an answer.
%
% A goal watches as few variables as it can, yet it restricts others too, and a proof about those must see it. So they
% get the entry `mention(Done, Watched, Holders)`, which leads to the variables that the goal watches. A goal hands it
% out once. A holder that is bound passes it on, and all the holders lose it when the goal ends.

:- module(coroutines, [dif/2, freeze/2, frozen/2, when/2, '$await_values'/2]).
:- meta_predicate freeze(?, 0), when(+, 0), '$await_values'(?, 0).

%! freeze(?Variable, :Goal): Calls Goal once Variable is bound.
freeze(Variable, Goal) :-
    (   var(Variable)
    ->  '$constrained_variables'(Goal, Others), mention(Others, Variable, Mention),
        add_wait(Variable, wait(_, Variable, freeze(Variable, Goal, Mention)))
    ;   call(Goal)
    ).

%! frozen(@Term, -Goal): Goal is the conjunction of the goals that wait on the variables of Term, or `true`.
frozen(Term, Goal) :- '$attribute_goals'(Term, Goals), ( Goals == [] -> Goal = true ; comma_list(All, Goals), Goal = All ).

%! dif(?Left, ?Right): The terms differ, now and whatever is bound later.
dif(Left, Right) :- differ([Left = Right], Left, Right, _).

% The terms differ as long as one of the equations does not hold, so it is enough to watch the first.
differ([A = B|Equations], Left, Right, Mention) :-
    (   unifiable(A, B, Bindings)
    ->  (   Bindings = [First|Rest]
        ->  append(Bindings, Equations, All), sides([First], Variables),
            % A variable that is still unbound can differ from a compound term whatever values the others take.
            (   Rest == [], Equations == [] -> true
            ;   nonvar(Mention) -> true
            ;   First = (_ = Value), compound(Value) -> true
            ;   term_variables(All, Others), mention(Others, Left-Right, Mention)
            ),
            suspend(Variables, differ(All, Left, Right, Mention))
        ;   differ(Equations, Left, Right, Mention)
        )
    ;   forget(Mention)
    ).

sides([], []).
sides([Variable = Value|Bindings], [Variable|Variables]) :-
    ( var(Value) -> Variables = [Value|More] ; Variables = More ),
    sides(Bindings, More).

%! when(+Condition, :Goal): Calls Goal once Condition holds: `nonvar(X)`, `ground(X)`, `?=(X, Y)`, or those joined by `,` and `;`.
when(Condition, Goal) :- must_be(acyclic, Condition), check(Condition), await(Condition, Goal, _).

%! '$await_values'(?Term, :Constraint): Posts Constraint once Term is ground.
'$await_values'(Term, Constraint) :-
    term_variables(Constraint, Others), mention(Others, Term, Mention), await(ground(Term), Constraint, Mention).

check(Condition) :-
    (   var(Condition) -> instantiation_error(Condition)
    ;   ( Condition = (A, B) ; Condition = (A ; B) ) -> check(A), check(B)
    ;   ( Condition = nonvar(_) ; Condition = ground(_) ; Condition = ?=(_, _) ) -> true
    ;   domain_error(when_condition, Condition)
    ).

await(Condition, Goal, Mention) :-
    (   blockers(Condition, Found)
    ->  term_variables(Found, Variables),
        (   nonvar(Mention) -> true
        ;   term_variables(Condition, Tested), '$constrained_variables'(Goal, Constrained),
            ( Tested = [_], Constrained == [] -> true ; append(Tested, Constrained, Others), mention(Others, Condition, Mention) )
        ),
        suspend(Variables, await(Condition, Goal, Mention))
    ;   forget(Mention), call(Goal)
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
without_done(Waits, Rest) :- ( Waits = [Newest|Older], is_done(Newest) -> without_done(Older, Rest) ; Rest = Waits ).

is_done(wait(Done, _, _)) :- nonvar(Done).
is_done(mention(Done, _, _)) :- nonvar(Done).

% A goal's mention stays unbound until some variable needs it.
mention([], _, _).
mention([First|Others], Watched, Mention) :-
    Mention = mention(_, [Watched], [[First|Others]]), add_waits([First|Others], Mention).

pass_on([], _).
pass_on([Heir|Heirs], Mention) :-
    Mention = mention(Done, _, Holders),
    (   get_attr(Heir, coroutines, Waits), member(mention(Other, _, _), Waits), Other == Done -> true
    ;   add_wait(Heir, Mention), setarg(3, Mention, [[Heir]|Holders])
    ),
    pass_on(Heirs, Mention).

forget(Mention) :-
    (   var(Mention) -> true
    ;   Mention = mention(true, _, Holders), setarg(2, Mention, []), setarg(3, Mention, []), maplist(tidy, Holders)
    ).

tidy([]).
tidy([Holder|Holders]) :-
    (   get_attr(Holder, coroutines, Old)
    ->  without_done(Old, Waits), ( Waits == [] -> del_attr(Holder, coroutines) ; put_attr(Holder, coroutines, Waits) )
    ;   true
    ),
    tidy(Holders).

attr_unify_hook(Waits, Value) :- wake(Waits, Value).

wake([], _).
wake([Entry|Older], Value) :-
    wake(Older, Value),
    (   Entry = wait(Done, _, Goal) -> ( var(Done) -> Done = true, resume(Goal) ; true )
    ;   is_done(Entry) -> true
    ;   term_variables(Value, Heirs), pass_on(Heirs, Entry)
    ).

resume(freeze(Variable, Goal, Mention)) :-
    ( var(Variable) -> add_wait(Variable, wait(_, Variable, freeze(Variable, Goal, Mention))) ; forget(Mention), call(Goal) ).
resume(differ(Equations, Left, Right, Mention)) :- differ(Equations, Left, Right, Mention).
resume(await(Condition, Goal, Mention)) :- await(Condition, Goal, Mention).

attribute_goals(Variable) --> { get_attr(Variable, coroutines, Waits) }, pending(Waits, Variable).

pending([], _) --> [].
pending([Entry|Older], Variable) -->
    pending(Older, Variable),
    ( { Entry = wait(Done, Shown, Goal), var(Done), Shown == Variable, as_written(Goal, Written) } -> [Written] ; [] ).

as_written(freeze(Variable, Goal, _), freeze(Variable, Plain)) :- unqualified(Goal, Plain).
as_written(differ(_, Left, Right, _), dif(Left, Right)) :- unifiable(Left, Right, _).
as_written(await(Condition, Goal, _), when(Condition, Plain)) :- unqualified(Goal, Plain).

unqualified(Goal, Plain) :- strip_module(Goal, Module, Inner), ( Module == user -> Plain = Inner ; Plain = Module:Inner ).
