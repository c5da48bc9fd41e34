% Scripts. `:- initialization(main, main).` runs the program's main/1 on the command line's arguments.

:- module(main, [main/0, argv_options/3]).

%! main: Calls the program's main/1 with the flag `argv`.
main :- current_prolog_flag(argv, Arguments), user:main(Arguments).

%! argv_options(+Arguments, -Positional, -Options): Reads `--name=value`, `--name`, `--no-name` and `-x` as options.
argv_options([], [], []).
argv_options([Argument|Arguments], Positional, Options) :-
    (   Argument == '--' -> Positional = Arguments, Options = []
    ;   options(Argument, Found) -> append(Found, More, Options), argv_options(Arguments, Positional, More)
    ;   Positional = [Argument|More], argv_options(Arguments, More, Options)
    ).

options(Argument, [Option]) :-
    atom_concat('--', Long, Argument), !,
    (   sub_atom(Long, Before, 1, After, =)
    ->  sub_atom(Long, 0, Before, _, Name), sub_atom(Long, _, After, 0, Text),
        ( atom_number(Text, Value) -> true ; Value = Text )
    ;   atom_concat('no-', Name, Long) -> Value = false
    ;   Name = Long, Value = true
    ),
    atomic_list_concat(Words, -, Name), atomic_list_concat(Words, '_', Key), Option =.. [Key, Value].
options(Argument, Options) :-
    atom_chars(Argument, [-, First|Rest]), \+ atom_number(Argument, _), maplist(switch, [First|Rest], Options).

switch(Letter, Option) :- Option =.. [Letter, true].
