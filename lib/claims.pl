% Named constraints, preferences and defaults.
%
% The store knows a claim by its number. The global variable '$names' holds names(ByName, Newest): a tree from each name
% to its latest number, and every Number-Name, newest first. While conflict/2 tries a goal, '$in_force' holds a tree of
% the names that take effect; the others are only written down.

:- module(claims, [named/2, withdraw/1, why/2, conflict/2, prefer/1, prefer/2, default/1, default/2, '$needed'/4]).
:- meta_predicate named(+, :), conflict(0, -), '$needed'(+, 1, 0, -).
:- dynamic sighted/1.

%! named(+Name, :Constraint): Posts Constraint under Name, any ground term, so that it can be blamed and withdrawn.
named(Name, Constraint) :-
    names(ByName, Newest),
    (   \+ ground(Name) -> throw(error(instantiation_error, context(named/2, 'a name must be ground')))
    ;   get_assoc(Name, ByName, Old), '$is_claim'(Old)
    ->  throw(error(permission_error(reuse, name, Name), context(named/2, 'withdraw that constraint first')))
    ;   true
    ),
    force(Name, Force), '$begin_claim'(Force, 0, Id),
    put_assoc(Name, ByName, Id, Larger), b_setval('$names', names(Larger, [Id-Name|Newest])),
    strip_module(Constraint, Module, Plain),
    ( state(Plain, Module) *-> true ; '$contradict' ),
    '$end_claim'.

names(ByName, Newest) :- ( nb_current('$names', names(ByName, Newest)) -> true ; empty_assoc(ByName), Newest = [] ).

force(Name, Force) :-
    (   nb_current('$in_force', Wanted)
    ->  (   Wanted == all -> assertz(sighted(Name)), Force = named
        ;   get_assoc(Name, Wanted, _) -> Force = named
        ;   Force = suspended
        )
    ;   Force = named
    ).

% Posts a constraint. Where there is a module, a part may also be one of its goals.
state(Constraint, _) :- var(Constraint), !, instantiation_error(Constraint).
state((First, Second), Module) :- !, state(First, Module), state(Second, Module).
state(First and Second, Module) :- !, state(First, Module), state(Second, Module).
state(Constraint, Module) :-
    (   callable(Constraint), functor(Constraint, Name, Arity), \+ connective(Name, Arity),
        ( Module \== [] -> Home = Module ; global(Name, Arity), Home = claims )
    ->  '$as_written'(Home:Constraint, Goal), call(Goal)
    ;   {Constraint}
    ).

connective(=, 2).
connective(=:=, 2).
connective(=\=, 2).
connective(<, 2).
connective(>, 2).
connective(=<, 2).
connective(>=, 2).
connective(in, 2).
connective(notin, 2).
connective(or, 2).
connective(implies, 2).
connective(;, 2).
connective(\+, 1).

global(all_different, 1).
global(allowed, 2).
global(requires, 2).
global(excludes, 2).

%! withdraw(+Name): Removes the constraint called Name, and all that followed from it alone.
withdraw(Name) :-
    names(ByName, _),
    (   \+ ground(Name) -> throw(error(instantiation_error, context(withdraw/1, 'a name must be ground')))
    ;   get_assoc(Name, ByName, Id)
    ->  (   '$is_claim'(Id) -> '$withdraw'(Id)
        ;   throw(error(existence_error(named_constraint, Name), context(withdraw/1, 'it was withdrawn before')))
        )
    ;   throw(error(existence_error(named_constraint, Name), context(withdraw/1, _)))
    ).

%! why(?X, -Names): Names is a minimal sorted list of the named constraints that give X its domain.
why(X, Names) :-
    ( compound(X) -> throw(error(type_error(variable, X), context(why/2, _))) ; true ),
    '$why'(X, Ids), sorted_names(Ids, Found), Names = Found.

sorted_names(Ids, Names) :- names(_, Newest), names_of(Ids, Newest, Unsorted), sort(Unsorted, Names).

names_of([], _, []).
names_of([Id|Ids], [Next-Name|Older], Names) :-
    ( Id == Next -> Names = [Name|Rest], names_of(Ids, Older, Rest) ; names_of([Id|Ids], Older, Names) ).

%! conflict(:Goal, -Names): Goal fails, and Names is a minimal sorted list of the named constraints to blame.
conflict(Goal, Names) :-
    statistics(cputime, Start), \+ Goal, statistics(cputime, End),
    % Without its names, a goal may have nothing left to end it.
    Patience is 1 + 50*(End - Start),
    blame(trial(Goal, Patience), [], 0, Found), Names = Found.

% Runs the goal with only some names in force. If it gets through, the store tells which others would have stopped it.
blame(Trial, InForce, Rounds, Names) :-
    outcome(Trial, InForce, Outcome),
    (   Outcome == failed -> ( Rounds =< 1 -> Names = InForce ; fewest(Trial, InForce, Names) )
    ;   Outcome = against(Culprits), ord_union(InForce, Culprits, More), More \== InForce
    ->  Next is Rounds + 1, blame(Trial, More, Next, Names)
    ;   every_name(Trial, All), fewest(Trial, All, Names)
    ).

outcome(trial(Goal, Patience), InForce, Outcome) :-
    findall(Found, (
        put_in_force(InForce),
        catch(quietly(call_with_time_limit(Patience, Goal)), _, Found = unknown),
        ( var(Found), '$conflict'(Ids) -> sorted_names(Ids, Culprits), Found = against(Culprits) ; Found = unknown )
    ), Outcomes),
    ( Outcomes = [Outcome] -> true ; Outcome = failed ).

quietly(Goal) :- with_output_to(atom(_), Goal).

put_in_force(Names) :-
    findall(Name-true, member(Name, Names), Pairs), list_to_assoc(Pairs, Wanted), b_setval('$in_force', Wanted),
    names(_, Newest), findall(Id, ( member(Id-Name, Newest), \+ get_assoc(Name, Wanted, _) ), Others), '$suspend'(Others).

every_name(trial(Goal, _), Names) :-
    retractall(sighted(_)),
    \+ \+ ( b_setval('$in_force', all), ignore(quietly(Goal)) ),
    names(_, Newest), findall(Name, ( member(_-Name, Newest) ; retract(sighted(Name)) ), All), sort(All, Names).

fewest(Trial, Candidates, Names) :-
    Chosen = chosen([]), '$needed'(Candidates, choose(Chosen), fails_with(Trial, Chosen), Needed), sort(Needed, Names).

choose(Chosen, Name) :- arg(1, Chosen, Others), setarg(1, Chosen, [Name|Others]).

fails_with(trial(Goal, Patience), chosen(Names)) :-
    \+ ( put_in_force(Names), catch(quietly(call_with_time_limit(Patience, Goal)), _, true) ).

%! '$needed'(+Candidates, :Add, :Fails, -Needed): Junker's QuickXplain. Adding Needed, and no less, fails or makes Fails true.
'$needed'([], _, _, []) :- !.
'$needed'([Only], _, _, [Only]) :- !.
'$needed'(Candidates, Add, Fails, Needed) :-
    length(Candidates, Count), Half is Count // 2, length(Older, Half), append(Older, Newer, Candidates),
    needed_beside(Older, Newer, Add, Fails, Late),
    ( Late == [] -> '$needed'(Older, Add, Fails, Early) ; needed_beside(Late, Older, Add, Fails, Early) ),
    append(Early, Late, Needed).

needed_beside(Given, Candidates, Add, Fails, Needed) :-
    findall(Found, ( maplist(Add, Given), \+ Fails -> '$needed'(Candidates, Add, Fails, Found) ; Found = [] ), [Needed]).

%! prefer(+Constraint): Narrows preferred sets, but no feasible one. In a conflict it is met as nearly as can be.
prefer(Constraint) :- wish(prefer, Constraint, 0).
%! prefer(+Constraint, +Level): The same at an integer level. The lower level yields first.
prefer(Constraint, Level) :- wish(prefer, Constraint, Level).
%! default(+Constraint): Narrows preferred sets as long as nothing contradicts it.
default(Constraint) :- wish(default, Constraint, 0).
%! default(+Constraint, +Level): The same at an integer level. At one level, defaults yield before preferences.
default(Constraint, Level) :- wish(default, Constraint, Level).

wish(Kind, Constraint, Level) :-
    must_be(integer, Level), '$begin_claim'(Kind, Level, _), wish_for(Constraint), '$end_claim'.

% A part that is already false leaves the others to be met.
wish_for(Constraint) :-
    (   nonvar(Constraint), ( Constraint = (First, Second) ; Constraint = (First and Second) )
    ->  wish_for(First), wish_for(Second)
    ;   state(Constraint, []) -> true
    ;   '$contradict'
    ).
