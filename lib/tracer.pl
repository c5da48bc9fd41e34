% The four ports that trace/0 shows. While it is on, the program's clauses are interpreted and each goal comes here.

:- module(tracer, ['$trace'/1]).

%! '$trace'(+Goal): Runs `Module:Goal`, and shows its ports on standard error.
'$trace'(Module:Goal) :-
    (   shown(Goal, Shown)
    ->  ( nb_current('$trace_depth', Outer) -> true ; Outer = 0 ),
        Depth is Outer + 1, b_setval('$trace_depth', Depth), ports(Module:Goal, Shown, Depth), b_setval('$trace_depth', Outer)
    ;   '$call_untraced'(Module:Goal)
    ).

shown('$equate'(Left, Right, _), Left = Right) :- !.
shown(Goal, Goal) :- functor(Goal, Name, _), \+ memberchk(Name, [call, trace, notrace]), \+ sub_atom(Name, 0, 1, _, $).

ports(Goal, Shown, Depth) :-
    port('Call', Depth, Shown),
    catch(call_cleanup('$call_untraced'(Goal), Done = true), Ball, ( port('Exception', Depth, Shown), throw(Ball) )),
    port('Exit', Depth, Shown),
    ( Done == true -> ! ; true ; port('Redo', Depth, Shown), fail ).
ports(_, Shown, Depth) :- port('Fail', Depth, Shown), fail.

port(Name, Depth, Goal) :-
    (   tracing
    ->  flush_output(user_output),
        format(user_error, '~t~w~9|: (~d) ~W~n', [Name, Depth, Goal, [quoted(true), portray(false), max_depth(10), spacing(next_argument)]])
    ;   true
    ).
