% Measuring goals.

:- module(statistics, [time/1, statistics/0]).
:- meta_predicate time(0).

%! time(:Goal): Calls Goal, and shows on standard error what each solution, or the failure, took.
time(Goal) :-
    now(Start), duplicate_term(since(Start), Clock),
    (   catch(call_cleanup(Goal, Done = true), Ball, ( report(Clock), throw(Ball) )), report(Clock),
        ( Done == true -> ! ; ( true ; now(Again), nb_setarg(1, Clock, Again), fail ) )
    ;   report(Clock), fail
    ).

now(at(Inferences, Processor, Wall)) :- statistics(inferences, Inferences), Processor is cputime, get_time(Wall).

report(since(at(Inferences0, Processor0, Wall0))) :-
    now(at(Inferences, Processor, Wall)),
    format(user_error, '% ~D inferences, ~3f CPU in ~3f seconds~n', [Inferences - Inferences0, Processor - Processor0, Wall - Wall0]).

%! statistics: Shows the time and the inferences used so far.
statistics :- now(at(Inferences, Processor, _)), format(user_error, '% ~D inferences, ~3f seconds of CPU~n', [Inferences, Processor]).
