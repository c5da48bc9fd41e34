% Design variables and design rules, after Faltings, Haroud and Smith.
%
% A rule is rule(Number, Name, Level, Given, Test, Action), and an instance is a copy whose Given has been solved.
% The global variable '$params' holds params(ByName, Newest): a tree of the parameters, and their list, newest first.

:- module(design, [param/2, has_param/2, '$design'/2]).
:- meta_predicate '$design'(:, +).

%! param(+Name, ?X): X is the design variable called Name, any ground term. It is created if there is none.
param(Name, X) :-
    params(ByName, Newest),
    (   \+ ground(Name) -> throw(error(instantiation_error, context(param/2, 'a name must be ground')))
    ;   get_assoc(Name, ByName, Known) -> X = Known
    ;   put_assoc(Name, ByName, X, Larger), b_setval('$params', params(Larger, [Name-X|Newest]))
    ).

%! has_param(?Name, ?X): X is the design variable called Name. It enumerates them, oldest first, and creates none.
has_param(Name, X) :-
    params(ByName, Newest),
    ( ground(Name) -> get_assoc(Name, ByName, Known), X = Known ; reverse(Newest, All), member(Name-X, All) ).

params(ByName, Newest) :- ( nb_current('$params', params(ByName, Newest)) -> true ; empty_assoc(ByName), Newest = [] ).

%! '$design'(:Head, +Options): Fires the clauses of design_rule/5 that the module of Head sees.
'$design'(Module:Head, Options) :-
    must_be(list, Options), maplist(check_option, Options),
    option(max_rounds(Rounds), Options, 1000), option(max_firings(Firings), Options, 50000),
    option(backjump(Jumps), Options, true),
    findall(Head, ( predicate_property(Module:Head, defined), Module:Head ), Heads),
    foldl(rule(Module), Heads, Rules, 1, _), Table =.. [rules|Rules],
    findall(Level-[], member(rule(_, _, Level, _, _, _), Rules), Levels), sort(Levels, Fired),
    explore(run(Table, lessons(Jumps, [], [])), agenda(none, []), Fired, left(Rounds, Firings)).

check_option(Option) :-
    (   nonvar(Option), ( Option = max_rounds(Count) ; Option = max_firings(Count) ) -> must_be(nonneg, Count)
    ;   nonvar(Option), Option = backjump(Flag) -> must_be(boolean, Flag)
    ;   Words = 'the options are max_rounds(N), max_firings(N) and backjump(Bool)',
        throw(error(domain_error(design_option, Option), context(design/1, Words)))
    ).

rule(Module, design_rule(Name, Level, Given, Test, Action), rule(Number, Name, Level, Goal, Test, Body), Number, Next) :-
    within(Name, (
        must_be(integer, Level), must_be(callable, Given), must_be(callable, Action),
        '$as_written'(Module:Given, Goal), '$as_written'(Module:Action, Body)
    )),
    Next is Number + 1.

% Runs a part of a rule, and adds the rule's name to its errors.
within(Name, Goal) :- catch(Goal, error(Formal, Context), rethrow(Name, Formal, Context)).

rethrow(Name, Formal, Context) :-
    (   Context = context(Predicate, Message), ( var(Message) ; atom(Message) )
    ->  (   var(Message) -> format(atom(Words), 'in the design rule ~q', [Name])
        ;   format(atom(Words), '~w (in the design rule ~q)', [Message, Name])
        ),
        throw(error(Formal, context(Predicate, Words)))
    ;   throw(error(Formal, Context))
    ).

% Fired has, for each level, the Number-Given of the instances that have been dealt with.
explore(Run, Agenda, Fired, Left) :-
    (   next_firing(Run, Agenda, Fired, firing(Instance, Key, Verdict), Rest, Rounds)
    ->  Instance = rule(Number, Name, Level, Given, _, _),
        spend(Left, Rounds, Key, Name, Remaining),
        ( Key == Number-Given -> Done = [Key|Keys] ; Done = [Key, Number-Given|Keys] ),
        once(select(Level-Keys, Fired, Level-Done, Marked)),
        Run = run(Table, Lessons), nb_setarg(2, Lessons, []), Node = node([]),
        (   contexts(Verdict, Instance, Lessons-Node, explore(Run, Rest, Marked, Remaining)) *-> true
        ;   arg(Number, Table, Rule), learn(Lessons-Node, Rule, Instance), fail
        )
    ;   true
    ).

% A round counts for more once the names have grown long, since a runaway would else take minutes to reach the limit.
spend(left(Rounds, Firings), Spent, Key, Name, left(RoundsLeft, FiringsLeft)) :-
    ( Spent =:= 0 -> Size = 0 ; aggregate_all(count, sub_term(_, Key), Size) ),
    RoundsLeft is Rounds - Spent - Size // 100, FiringsLeft is Firings - 1,
    (   ( RoundsLeft < 0 -> Limit = max_rounds ; FiringsLeft < 0, Limit = max_firings )
    ->  format(atom(Words), 'the design rule ~q seems to fire without end; design([~w(N)]) raises the limit', [Name, Limit]),
        throw(error(resource_error(design_rules), context(design/0, Words)))
    ;   true
    ).

% The agenda holds what the last search of one level found. Only a lower level goes before it.
next_firing(Run, agenda(Current, Waiting), Fired, Firing, agenda(Level, Rest), Rounds) :-
    member(Level-Keys, Fired),
    ( Level == Current, Instances = Waiting, Rounds = 0 ; instances(Run, Level, Keys, Instances), Rounds = 1 ),
    first_applicable(Instances, Run, Firing, Rest).

% The solutions of the rules' Givens that are not in Fired, in order.
instances(run(Table, _), Level, Fired, Instances) :-
    '$findall_shared'(Number-Given, ( arg(Number, Table, Rule), copy_term(Rule, rule(_, Name, Level, Given, _, _)), within(Name, Given) ), Found),
    ranked(Found, 0, Ranked), sort(1, @<, Ranked, Sorted), sort(Fired, Known),
    unknown(Sorted, Known, New), keysort(New, Ordered), pairs_values(Ordered, Instances).

ranked([], _, []).
ranked([Key-Solution|Found], Rank, [Key-(Rank-(Key-Solution))|Ranked]) :- Next is Rank + 1, ranked(Found, Next, Ranked).

unknown([], _, []).
unknown([Key-Item|Pairs], Known, New) :-
    (   Known = [First|Later], compare(Order, Key, First), Order \== (<)
    ->  ( Order == (=) -> unknown(Pairs, Later, New) ; unknown([Key-Item|Pairs], Later, New) )
    ;   New = [Item|Others], unknown(Pairs, Known, Others)
    ).

first_applicable([Key-(Number-Solved)|Instances], Run, Firing, Rest) :-
    Run = run(Table, _), arg(Number, Table, Rule), copy_term(Rule, Instance), Instance = rule(_, Name, _, Given, Test, _),
    (   within(Name, ( solve_again(Given, Key, Solved), verdict(Test, Verdict) ))
    ->  Firing = firing(Instance, Key, Verdict), Rest = Instances
    ;   first_applicable(Instances, Run, Firing, Rest)
    ).

% Finds the same solution again, since Given may no longer hold, and may post constraints. Any goal but a look-up is run
% from its start: `member(X, Xs)` with X known would unify X with the first of Xs.
solve_again(Given, Key, Solved) :-
    (   only_looks_up(Given) -> Given = Solved, once(Given)
    ;   term_variables(Key, Shared), call(Given), subsumes_term(Shared-Solved, Shared-Given) -> true
    ).

only_looks_up(_:Goal) :- only_looks_up(Goal).
only_looks_up((First, Second)) :- nonvar(First), nonvar(Second), only_looks_up(First), only_looks_up(Second).
only_looks_up(true).
only_looks_up(has_param(_, _)).
only_looks_up(between(_, _, _)).
only_looks_up(_ is _).
only_looks_up(\+ _).

% Fails if the test holds nowhere on the preferred sets.
verdict(Test, Verdict) :-
    (   Test == true -> Verdict = everywhere
    ;   findall(Size, '$preferred_part'(Test, Size), [Inside]), findall(Size, '$preferred_part'(\+ Test, Size), Sizes),
        ( Sizes = [Outside] -> ( Inside >= Outside - 1.0e-9 -> Verdict = mostly ; Verdict = partly ) ; Verdict = everywhere )
    ).

% When the test holds on all that is preferred, the rest of the feasible set is only a way out of a failure.
contexts(everywhere, Instance, Search, Next) :-
    (   committed(Instance, first, Search, Next) *-> true
    ;   ( yielded(Instance, Search, Next) ; avoided(Instance, later, Search, Next) )
    ).
contexts(mostly, Instance, Search, Next) :-
    ( applied(Instance, first, Search, Next) ; avoided(Instance, later, Search, Next) ).
contexts(partly, Instance, Search, Next) :-
    ( avoided(Instance, first, Search, Next) ; applied(Instance, later, Search, Next) ).

applied(Instance, Turn, Search, Next) :-
    ( committed(Instance, Turn, Search, Next) *-> true ; yielded(Instance, Search, Next) ).

% The preferred part becomes feasible.
committed(rule(_, Name, _, _, Test, Action), Turn, Search, Next) :-
    '$commit_preferred'(Test), {Test}, viable(Turn, Search), within(Name, Action), Next.

% That led nowhere, so only the test is kept.
yielded(rule(_, Name, _, _, Test, Action), Search, Next) :-
    '$has_preference'(Test), {Test}, viable(later, Search), within(Name, Action), Next.

avoided(rule(_, _, _, _, Test, _), Turn, Search, Next) :- {\+ Test}, viable(Turn, Search), Next.

% Backjumping. Lessons is lessons(Enabled, Conflict, Nogoods), and outlives backtracking. A nogood is a short list of rule
% instances that were found to exclude each other. Each is tried before a choice's later branch is entered, so the
% search falls straight through the choices that had no part in the failure. Conflict is the nogood behind the latest
% failure, and a node keeps those of its earlier branches.

viable(first, _).
viable(later, Lessons-Node) :-
    gather(Lessons-Node, _), Lessons = lessons(_, _, Nogoods),
    ( member(Nogood, Nogoods), is_dead_end(Nogood) -> nb_setarg(2, Lessons, Nogood), fail ; true ).

gather(lessons(_, Latest, _)-Node, Conflict) :-
    arg(1, Node, Earlier), foldl(with_instance, Latest, Earlier, Conflict), nb_setarg(1, Node, Conflict).

with_instance(Instance, Conflict, Larger) :-
    ( member(Known, Conflict), Known =@= Instance -> Larger = Conflict ; append(Conflict, [Instance], Larger) ).

% Every branch of an instance has failed. It joins the conflict, unless that is a dead end without it.
learn(Lessons-Node, Rule, Instance) :-
    Lessons = lessons(Enabled, _, Nogoods), gather(Lessons-Node, Conflict),
    (   Enabled == false -> Nogood = []
    ;   is_dead_end(Conflict) -> Nogood = Conflict
    ;   pattern(Rule, Instance, Pattern), length(Conflict, Size), Size < 10 -> with_instance(Pattern, Conflict, Nogood)
    ;   Nogood = []
    ),
    nb_setarg(2, Lessons, Nogood),
    (   ( Nogood == [] ; member(Known, Nogoods), Known =@= Nogood ) -> true
    ;   findall(Kept, limit(32, member(Kept, [Nogood|Nogoods])), Recent), nb_setarg(3, Lessons, Recent)
    ).

% Whatever is preferred, each instance ends with its test false, or true and its action done. A withdrawal could undo
% what makes that impossible.
is_dead_end(Instances) :-
    Instances \== [], \+ nb_current('$names', _),
    \+ catch(with_output_to(atom(_), ( copy_term(Instances, Fresh), satisfied(Fresh) )), error(_, _), true).

satisfied(Instances) :-
    (   select(rule(_, _, _, Given, Test, Action), Instances, Others), Given
    ->  ( {Test}, Action ; {\+ Test} ), satisfied(Others)
    ;   true
    ).

% The rule with the names of the instance's parameters, if what it does in one context it does in every narrower one.
pattern(Rule, rule(_, _, _, _:Solved, _, _), Pattern) :-
    copy_term(Rule, Pattern), Pattern = rule(_, _, _, _:Given, _, _:Action),
    only_constrains(Action), names_from(Solved, Given, [], _).

names_from(true, true, Seen, Seen).
names_from((First, Second), (A, B), Seen0, Seen) :- names_from(First, A, Seen0, Seen1), names_from(Second, B, Seen1, Seen).
names_from(between(_, _, Index), between(_, _, Index), Seen, Seen).
names_from(_ is _, X is _, Seen, [X|Seen]) :- is_new(X, Seen).
names_from(has_param(Name, _), has_param(Name, X), Seen, [X|Seen]) :- ground(Name), is_new(X, Seen).

is_new(X, Seen) :- var(X), \+ ( member(Other, Seen), Other == X ).

only_constrains(Goal) :-
    nonvar(Goal),
    (   ( Goal = (First, Second) ; Goal = (First ; Second) ) -> only_constrains(First), only_constrains(Second)
    ;   Goal = member(_, List) -> is_list(List)
    ;   functor(Goal, Name, _),
        memberchk(Name, [true, fail, false, param, =, '$equate', =:=, =\=, <, >, =<, >=, is, in, notin, and, or, implies, {},
                         all_different, allowed, prefer, default, write, writeln, print, nl])
    ).
