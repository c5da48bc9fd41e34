% Unit tests. Between `:- begin_tests(Unit).` and `:- end_tests(Unit).`, each clause of `test(Name)` or
% `test(Name, Options)` is a test, and their names must differ. The options are a comparison such as `X == 1`,
% `true(Test)`, `all(X == List)`, `set(X == List)`, `fail`, `throws(Ball)`, `error(Formal)`, `setup(Goal)`,
% `cleanup(Goal)`, `forall(Goal)`, `condition(Goal)` and `blocked(Reason)`.

:- module(plunit, [begin_tests/1, begin_tests/2, end_tests/1, run_tests/0]).
:- meta_predicate begin_tests(:), begin_tests(:, +).
:- dynamic tested/1.

%! begin_tests(+Unit): Starts a group of tests.
begin_tests(Unit) :-
    strip_module(Unit, Module, _), multifile(Module:test/1), multifile(Module:test/2),
    ( tested(Module) -> true ; assertz(tested(Module)) ).
%! begin_tests(+Unit, +Options): The same. Options are ignored.
begin_tests(Unit, _) :- begin_tests(Unit).
%! end_tests(+Unit): Ends it.
end_tests(_).

%! run_tests: Runs every test, reports on standard error, and fails if any test does.
run_tests :-
    findall(Outcome, ( test(Name, Module, Head, Options), outcome(Name, Module, Head, Options, Outcome) ), Outcomes),
    partition(==(passed), Outcomes, Passed, Failed), length(Passed, Good), length(Failed, Bad),
    format(user_error, '% ~d passed, ~d failed~n', [Good, Bad]),
    Failed == [].

test(Name, Module, Head, Options) :-
    tested(Module), member(Head-Given, [test(Name)-[], test(Name, Given)-Given]), clause(Module:Head, _),
    ( is_list(Given) -> Options = Given ; Options = [Given] ),
    \+ memberchk(blocked(_), Options), once(goal(condition, Module, Options)), goal(forall, Module, Options).

goal(Name, Module, Options) :- Option =.. [Name, Goal], ( memberchk(Option, Options) -> call(Module:Goal) ; true ).

outcome(Name, Module, Head, Options, Outcome) :-
    Run = setup_call_cleanup(goal(setup, Module, Options), once(holds(Module, Head, Options)), goal(cleanup, Module, Options)),
    (   catch(Run, Ball, true), ( var(Ball) -> \+ expected(_, Options) ; expected(Wanted, Options), subsumes_term(Wanted, Ball) )
    ->  Outcome = passed
    ;   format(user_error, 'warning: test ~q failed~n', [Name]), Outcome = failed
    ).

expected(Ball, Options) :- ( memberchk(throws(Ball), Options) -> true ; memberchk(error(Formal), Options), Ball = error(Formal, _) ).

holds(Module, Head, Options) :-
    (   ( memberchk(fail, Options) ; memberchk(false, Options) ) -> \+ Module:Head
    ;   member(all(Test), Options) -> Test =.. [Compare, Item, Wanted], findall(Item, Module:Head, All), call(Module:Compare, All, Wanted)
    ;   member(set(Test), Options)
    ->  Test =.. [Compare, Item, Items], findall(Item, Module:Head, All), sort(All, Set), sort(Items, Wanted), call(Module:Compare, Set, Wanted)
    ;   once(Module:Head), forall(( member(Option, Options), comparison(Option, Test) ), Module:Test)
    ).

comparison(true(Test), Test).
comparison(Test, Test) :- functor(Test, Name, 2), memberchk(Name, [=, ==, =:=, =@=]).
