% Tabled predicates, which remember their answers and so end on left recursion.

:- module(tabling, [(table)/1, '$tabled'/1]).
:- meta_predicate table(:).

% moded(Head, Module, General, Given, Found, Modes): General is Head with the variables Found for the arguments Given.
:- dynamic moded/6.

%! table(:Predicates): Tables each `Name/Arity`. In a head like `path(_, _, min)`, an argument marked `min`, `max`, `first`, `last`, `lattice(Join/3)` or `po(Better/2)` keeps one value.
table(Module:Predicates) :- must_be(acyclic, Predicates), declare(Predicates, Module).

declare(Predicates, Module) :-
    (   var(Predicates) -> instantiation_error(Predicates)
    ;   Predicates == [] -> true
    ;   ( Predicates = (First, Rest) ; Predicates = [First|Rest] ) -> declare(First, Module), declare(Rest, Module)
    ;   Predicates = Inner:Rest -> must_be(atom, Inner), declare(Rest, Inner)
    ;   ( Predicates = _/_ ; Predicates = _//_ ) -> '$table_declare'(Module:Predicates, _)
    ;   compound(Predicates) -> declare_modes(Predicates, Module)
    ;   type_error(predicate_indicator, Predicates)
    ).

declare_modes(Pattern, Module) :-
    Pattern =.. [Name|Marks], arguments(Marks, Module, Arguments, Generals, Given, Found, Modes),
    Head =.. [Name|Arguments], General =.. [Name|Generals], length(Marks, Arity),
    '$table_declare'(Module:Name/Arity, Home),
    retractall(moded(Head, Home, _, _, _, _)),
    ( Modes == [] -> true ; assertz(moded(Head, Home, General, Given, Found, Modes)) ).

arguments([], _, [], [], [], [], []).
arguments([Mark|Marks], Module, [A|As], [G|Gs], Given, Found, Modes) :-
    (   ( var(Mark) ; Mark == index ; Mark == (+) ) -> G = A, arguments(Marks, Module, As, Gs, Given, Found, Modes)
    ;   mode(Mark, Module, Mode) -> Given = [A|Vs], Found = [G|Ws], Modes = [Mode|Ms], arguments(Marks, Module, As, Gs, Vs, Ws, Ms)
    ;   domain_error(table_mode, Mark)
    ).

mode(min, _, min).
mode(max, _, max).
mode(first, _, first).
mode(-, _, first).
mode(last, _, last).
mode(lattice(Join), Module, lattice(Module:Name)) :- ( Join = Name/3 -> true ; functor(Join, Name, _) ).
mode(po(Better), Module, po(Module:Name)) :- ( Better = Name/2 -> true ; functor(Better, Name, _) ).

%! '$tabled'(+Goal): Runs `Module:Head` through its table.
'$tabled'(Module:Head) :-
    (   moded(Head, Module, General, Given, Found, Modes) -> solve(Module:General, Found, Modes), Given = Found
    ;   solve(Module:Head, [], [])
    ).

solve(Goal, Values, Modes) :-
    '$table_open'(Goal-Values, Table, Copy),
    ( Copy = Fresh-Open -> generate(Fresh, Open, Modes, Table) ; true ),
    answer(Values, Goal, Answer), '$table_answer'(Answer, Table).

% An answer gives the goal's variables, with those of the moded arguments apart.
answer([], Goal, Variables) :- term_variables(Goal, Variables).
answer([Value|Values], Goal, Key-[Value|Values]) :-
    term_variables([Value|Values]-Goal, Variables), append([Value|Values], Key, Variables).

generate(Goal, Values, Modes, Table) :- answer(Values, Goal, Answer), '$table_run'(Goal), add(Modes, Table, Answer), fail.
generate(_, _, _, _) :- repeat, ( '$table_unfed' -> '$table_feed', fail ; !, '$table_close' ).

add([], Table, Answer) :- '$table_add'(Table, Answer).
add([Mode|Modes], Table, Key-New) :-
    (   '$table_get'(Table, Key, Key-Old) -> once(joined([Mode|Modes], Old, New, Kept)), Kept \=@= Old ; Kept = New ),
    '$table_put'(Table, Key, Key-Kept).

joined([], [], [], []).
joined([Mode|Modes], [Old|Olds], [New|News], [Kept|Rest]) :- join(Mode, Old, New, Kept), joined(Modes, Olds, News, Rest).

join(min, Old, New, Kept) :- ( New @< Old -> Kept = New ; Kept = Old ).
join(max, Old, New, Kept) :- ( New @> Old -> Kept = New ; Kept = Old ).
join(first, Old, _, Old).
join(last, _, New, New).
join(lattice(Join), Old, New, Kept) :- call(Join, Old, New, Kept).
join(po(Better), Old, New, Kept) :- ( call(Better, Old, New) -> Kept = Old ; Kept = New ).
