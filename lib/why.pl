% Explaining a query that failed.
%
% The query runs again under an interpreter. Beside each goal it keeps a general copy, in which the structures are the
% same but no number has been filled in by a goal. Each goal that constrains or binds numbers leaves an item, its general
% copy, in the derivation. When a goal fails, QuickXplain replays the items to find the fewest that make it fail.
%
% A site is at(Origin, Index): the Index-th goal of `query`, or of clause(File, Line, Clause).

:- module(why, [why/0]).
:- dynamic dead_end/5.

%! why: Shows a minimal set of the goals to blame for the latest query that had no answer. It runs that query again.
why :-
    (   '$last_failed_query'(Query)
    ->  setup_call_cleanup(nb_setval('$why_steps', 0), explain(Query), retractall(dead_end(_, _, _, _, _)))
    ;   writeln('No query has failed yet.')
    ).

explain(Query) :-
    '$as_written'(Query, Qualified), copy_term(Qualified, General),
    translate(Qualified, General, none, loud, query, 0, _, Goal),
    (   \+ \+ with_output_to(atom(_), ( b_setval('$why_items', items(0, [])), Goal ))
    ->  writeln('The query that failed has an answer now.')
    ;   findall(Depth-Key, dead_end(Key, Depth, _, _, _), Ends), sort(1, @>=, Ends, Deepest),
        findall(Lines, limit(4, distinct(Lines, ( member(_-Key, Deepest), conflict_lines(Key, Lines) ))), Conflicts),
        report(Conflicts)
    ).

report([]) :- writeln('No constraint is to blame: the query failed as plain Prolog.').
report([First|Others]) :-
    ( First = [_] -> writeln('This goal cannot hold:') ; writeln('These goals cannot hold together:') ),
    print_lines(First),
    forall(member(Lines, Others), ( writeln('And on another branch:'), print_lines(Lines) )).

print_lines(Lines) :-
    aggregate_all(max(Length), ( member(Text-Note, Lines), Note \== '', atom_length(Text, Length) ; Length = 0 ), Widest),
    Column is min(Widest, 60) + 4,
    forall(member(Text-Note, Lines), ( Note == '' -> format('    ~w~n', [Text]) ; format('    ~w~t~*|  % ~w~n', [Text, Column, Note]) )).

% translate(+Body, +General, +Module, +Voice, +Origin, +Index0, -Index, -Goal): Goal runs Body with its control constructs as
% they are. A failure in a `quiet` condition only chooses a branch. An Origin that is a site gives that to every goal.
translate(Body, General, Module, Voice, Origin, Index0, Index, Goal) :-
    (   nonvar(Body), Body = Inner:Plain, atom(Inner)
    ->  ( var(General) -> General = _:_ ; true ), General = _:Copy, translate(Plain, Copy, Inner, Voice, Origin, Index0, Index, Goal)
    ;   control(Body, Name, Left, Right)
    ->  General =.. [Name, LeftCopy, RightCopy], Goal =.. [Name, LeftGoal, RightGoal],
        ( ( Name == (->) ; Name == (*->) ) -> LeftVoice = quiet ; LeftVoice = Voice ),
        translate(Left, LeftCopy, Module, LeftVoice, Origin, Index0, Index1, LeftGoal),
        translate(Right, RightCopy, Module, Voice, Origin, Index1, Index, RightGoal)
    ;   Index is Index0 + 1,
        ( Origin = at(_, _) -> Site = Origin ; Site = at(Origin, Index0) ),
        ( Body == ! -> Goal = ! ; Goal = step(Body, General, Module, Voice, Site) )
    ).

control(Body, Name, Left, Right) :- compound(Body), Body =.. [Name, Left, Right], memberchk(Name, [',', ;, ->, *->]).

step(Goal, General, Module, Voice, Site) :-
    nb_getval('$why_steps', Steps), Next is Steps + 1, nb_setval('$why_steps', Next),
    ( var(General) -> copy_term_nat(Goal, General) ; true ),
    (   nonvar(Goal), '$written_clauses'(Module:Goal, Clauses)
    ->  alternatives(Clauses, Goal, General, Voice, Alternatives),
        (   \+ ( member(clause(Head, _, _), Clauses), Head = Goal ) -> record(Goal, item(Module:General, Site), Voice), fail
        ;   call(Alternatives)
        )
    ;   nonvar(Goal), unfolded(Goal, General, Body, Copy)
    ->  translate(Body, Copy, Module, Voice, Site, 0, _, Translated), call(Translated)
    ;   primitive(Goal, General, Module, Voice, Site)
    ).

alternatives([], _, _, _, fail).
alternatives([Clause|Clauses], Goal, General, Voice, ( Goal = Head, General = HeadCopy, Translated ; Others )) :-
    Clause = clause(Head, Body, Origin), copy_term(Head-Body, HeadCopy-BodyCopy),
    translate(Body, BodyCopy, none, Voice, Origin, 0, _, Translated),
    alternatives(Clauses, Goal, General, Voice, Others).

% The meta-predicates that are seen through, since models are often built with them.
unfolded(Goal, General, Body, Copy) :-
    Goal =.. [Name, Closure|Arguments], General =.. [_, ClosureCopy|Copies], callable(Closure), \+ is_lambda(Closure),
    ( var(ClosureCopy) -> copy_term_nat(Closure, ClosureCopy) ; true ),
    (   Name == call -> extended(Closure, Arguments, Body), extended(ClosureCopy, Copies, Copy)
    ;   Name == once -> Arguments == [], Body = (Closure, !), Copy = (ClosureCopy, !)
    ;   Name == phrase -> \+ is_list(Closure), \+ control(Closure, _, _, _), Closure \= {_},
        rule_call(Closure, Arguments, Body), rule_call(ClosureCopy, Copies, Copy)
    ;   Name == maplist, Arguments = [List|_], nonvar(List),
        map_step(Closure, Arguments, Body), map_step(ClosureCopy, Copies, Copy)
    ).

is_lambda(Closure) :- strip_module(Closure, _, Plain), compound(Plain), functor(Plain, Name, _), memberchk(Name, [>>, \]).

extended(Module:Closure, Extra, Module:Goal) :- !, callable(Closure), extended(Closure, Extra, Goal).
extended(Closure, Extra, Goal) :- Closure =.. Parts, append(Parts, Extra, All), Goal =.. All.

rule_call(Rule, [List], Goal) :- extended(Rule, [List, []], Goal).
rule_call(Rule, [List, Rest], Goal) :- extended(Rule, [List, Rest], Goal).

map_step(Closure, Lists, (First, Rest)) :-
    maplist(head_and_tail, Lists, Heads, Tails), First =.. [call, Closure|Heads], Rest =.. [maplist, Closure|Tails].

head_and_tail([Head|Tail], Head, Tail).

primitive(Goal, General, Module, Voice, Site) :-
    Item = item(Module:General, Site),
    (   nonvar(Goal), Goal = (Left = Right), ( compound(Left) ; compound(Right) )
    ->  ( Left = Right -> call(General) ; record(Goal, Item, Voice), fail )
    ;   is_constraint(Goal)
    ->  ( Module:Goal *-> keep(Item) ; record(constraint, Item, Voice), fail )
    ;   term_variables(General, Slots), copy_term(General-Slots, Goal-Values), unbound(Slots, Values, Open, Results),
        ( Module:Goal *-> true ; record(Goal, Item, Voice), fail ),
        mirror(Open, Results, Site),
        ( compound(Goal), arg(1, Goal, Closure), is_lambda(Closure), \+ term_attvars(Goal, []) -> keep(Item) ; true ),
        ( Goal = withdraw(Name) -> forget(Name) ; true )
    ).

is_constraint(Goal) :-
    callable(Goal), functor(Goal, Name, Arity),
    memberchk(Name/Arity, [(=)/2, '$equate'/3, (=:=)/2, (=\=)/2, (<)/2, (>)/2, (=<)/2, (>=)/2, (in)/2, (notin)/2, (and)/2, (or)/2,
        (implies)/2, (∈)/2, (∉)/2, (≤)/2, (≥)/2, (≠)/2, (∨)/2, (∧)/2, {}/1, dif/2, all_different/1, allowed/2, optional/2, requires/2,
        excludes/2, named/2, param/2, has_param/2, precision/2, (::)/2, (#=)/2, (#\=)/2, (#<)/2, (#>)/2, (#=<)/2, (#>=)/2, (ins)/2,
        all_distinct/1, sum/3]).

unbound([], [], [], []).
unbound([Slot|Slots], [Value|Values], Open, Results) :-
    (   var(Value) -> Open = [Slot|Open1], Results = [Value|Results1], unbound(Slots, Values, Open1, Results1)
    ;   unbound(Slots, Values, Open, Results)
    ).

% Gives the general variables the structures that a goal built. The numbers and atoms that it gave are its item.
mirror(Slots, Results, Site) :-
    copy_term_nat(Results, Copies), pairs_keys_values(Pairs, Slots, Copies), partition(is_value, Pairs, Values, Structures),
    maplist(joined, Structures), pairs_keys_values(Values, Left, Right),
    ( Values == [] -> true ; keep(item(why:(Left = Right), Site)) ).

is_value(_-Value) :- atomic(Value), Value \== [].
joined(Same-Same).

keep(Item) :- b_getval('$why_items', items(Depth, Items)), Deeper is Depth + 1, b_setval('$why_items', items(Deeper, [Item|Items])).

forget(Name) :- b_getval('$why_items', items(Depth, Items)), exclude(is_named(Name), Items, Kept), b_setval('$why_items', items(Depth, Kept)).
is_named(Name, item(_:Goal, _)) :- subsumes_term(named(Name, _), Goal).

% Keeps the deepest failure at each site. Copying derivations may take only so much longer than the run itself.
record(Goal, Item, Voice) :-
    Item = item(_, Site), b_getval('$why_items', items(Depth, Items)), nb_getval('$why_steps', Steps),
    (   Voice == loud, ( Goal == constraint -> true ; \+ term_attvars(Goal, []) ), site_key(Site, Key),
        (   dead_end(Key, Before, Spent, _, _)
        ->  Depth > Before, Spent < 100000 + 5*Steps, retractall(dead_end(Key, _, _, _, _))
        ;   Spent = 0
        )
    ->  Total is Spent + Depth, assertz(dead_end(Key, Depth, Total, Item, Items))
    ;   true
    ).

site_key(at(query, Index), query-Index).
site_key(at(clause(File, Line, _), Index), File-Line-Index).

conflict_lines(Key, Lines) :-
    dead_end(Key, _, _, Last, Newest), reverse(Newest, Items), Table =.. [items|Items], Last = item(Goal, _),
    length(Items, Count), findall(Place, between(1, Count, Place), Places),
    (   refused(Goal) -> Needed = []
    ;   \+ ( maplist(replay(Table), Places), \+ refused(Goal) ), '$needed'(Places, replay(Table), refused(Goal), Needed)
    ),
    findall(Item, ( member(Place, Needed), arg(Place, Table, Item) ; Item = Last ), Blamed),
    findall(Site, member(item(_, Site), Blamed), Sites), findall(Site, distinct(Site, member(Site, Sites)), Distinct),
    maplist(line(Blamed), Distinct, Lines).

replay(Table, Place) :- arg(Place, Table, item(Goal, _)), catch(once(Goal), error(_, _), true).

% With fewer constraints, a search may never end. It then counts as having an answer.
refused(Goal) :-
    Goal = _:Plain, ( is_constraint(Plain) -> Bounded = Goal ; Bounded = call_with_time_limit(1, Goal) ),
    \+ catch(with_output_to(atom(_), Bounded), _, true).

line(Blamed, Site, Text-Note) :-
    findall(General, ( member(item(_:General, Other), Blamed), Other =@= Site ), Instances),
    '$goal_source'(Site, Text, Written, Names, Place),
    (   Instances = [_, _|_] -> length(Instances, Count), format(atom(Detail), '~d times', [Count]), Details = [Detail]
    ;   Instances = [Instance], values(Instance, Written, Names, Values), Values \== []
    ->  atomic_list_concat(Values, ', ', Listed), atom_concat('with ', Listed, Detail), Details = [Detail]
    ;   Details = []
    ),
    append(Place, Details, Parts), atomic_list_concat(Parts, ', ', Note).

% The values that the goal's variables had from the head of its clause.
values(Instance, Written, Names, Values) :-
    ( Instance = '$equate'(Left, Right, _) -> Plain = (Left = Right) ; Plain = Instance ),
    term_variables(Written, Variables),
    findall(Value, (
        subsumes_term(Written, Plain), member(Name = X, Names), member(Y, Variables), X == Y, Written = Plain, atomic(X),
        format(atom(Value), '~w = ~q', [Name, X])
    ), Values).
