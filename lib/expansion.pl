% Term and goal expansion, by the program's term_expansion/2 and goal_expansion/2.

:- module(expansion, [expand_term/2, expand_goal/2, '$expand'/3]).

%! expand_term(+Term, -Expanded): Applies term_expansion/2, then the translation of grammar rules, then goal_expansion/2.
expand_term(Term, Expanded) :- source_module(Module), '$expand'(Module, Term, Expanded).

%! expand_goal(+Goal, -Expanded): Applies goal_expansion/2 to Goal and the goals inside it, until none changes.
expand_goal(Goal, Expanded) :- source_module(Module), goal(Module, [], Goal, Found), Expanded = Found.

source_module(Module) :- ( prolog_load_context(module, Loading) -> Module = Loading ; Module = user ).

%! '$expand'(+Module, +Term, -Expanded): expand_term/2 for a module.
'$expand'(Module, Term, Expanded) :-
    ( nonvar(Term), hook(Module, term_expansion(Term, New)) -> true ; New = Term ),
    ( is_list(New) -> maplist(bodies(Module), New, Found) ; bodies(Module, New, Found) ),
    Expanded = Found.

hook(Module, Goal) :-
    ( Where = Module ; Module \== user, Where = user ),
    predicate_property(Where:Goal, defined), call(Where:Goal), !.

bodies(Module, Term, Expanded) :-
    (   var(Term) -> Expanded = Term
    ;   dcg_translate_rule(Term, Clause) -> bodies(Module, Clause, Expanded)
    ;   Term = (Head :- Body) -> Expanded = (Head :- New), goal(Module, [], Body, New)
    ;   Term = (:- Body) -> Expanded = (:- New), goal(Module, [], Body, New)
    ;   Term = (?- Body) -> Expanded = (?- New), goal(Module, [], Body, New)
    ;   Expanded = Term
    ).

% Earlier holds the goals that this one came from: a goal that expands into itself is left alone.
goal(Module, Earlier, Goal, Expanded) :-
    (   \+ callable(Goal) -> Expanded = Goal
    ;   \+ ( member(Old, Earlier), Old =@= Goal ), hook(Module, goal_expansion(Goal, New))
    ->  goal(Module, [Goal|Earlier], New, Expanded)
    ;   goal_places(Module, Goal, Modes)
    ->  Goal =.. [Name|Arguments], maplist(argument(Module, Earlier), Modes, Arguments, News), Expanded =.. [Name|News]
    ;   Expanded = Goal
    ).

argument(Module, Earlier, Mode, Argument, New) :-
    (   Mode == (^), nonvar(Argument), Argument = Variables^Inner
    ->  New = Variables^NewInner, argument(Module, Earlier, Mode, Inner, NewInner)
    ;   ( Mode == 0 ; Mode == (^) ) -> goal(Module, Earlier, Argument, New)
    ;   New = Argument
    ).

goal_places(_, Goal, [0, 0]) :- functor(Goal, Name, 2), memberchk(Name, [',', ;, '|', ->, *->]), !.
goal_places(_, \+ _, [0]) :- !.
goal_places(Module, Goal, Modes) :-
    compound(Goal), Goal \= _:_, predicate_property(Module:Goal, meta_predicate(Head)), Head =.. [_|Modes].
