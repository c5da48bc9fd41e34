% Runs a file of cases, and gives those that do not hold. A case is one of:
%
%     yes(Goal)                  Goal succeeds
%     no(Goal)                   Goal fails
%     all(Template, Goal, List)  the solutions are a variant of List
%     raises(Goal, Formal)       Goal throws error(F, _), where F is an instance of Formal
%     writes(Goal, Text)         Goal succeeds and writes the atom Text
%     (:- Goal)                  run for its effect

broken_cases(File, Count, Broken) :-
    open(File, read, Stream),
    findall(Case-Outcome, ( case(Stream, Case), outcome(Case, Outcome) ), All),
    close(Stream),
    length(All, Count),
    findall(Case-Outcome, ( member(Case-Outcome, All), Outcome \== held ), Broken).

case(Stream, Case) :- repeat, read(Stream, Term), ( Term == end_of_file -> !, fail ; Case = Term ).

outcome(Case, Outcome) :-
    copy_term(Case, Copy),
    catch(( check(Copy, Found) -> Outcome = Found ; Outcome = failed ), Ball, Outcome = threw(Ball)).

check((:- Goal), held) :- call(Goal).
check(yes(Goal), held) :- call(Goal).
check(no(Goal), Outcome) :- ( call(Goal) -> Outcome = succeeded(Goal) ; Outcome = held ).
check(all(Template, Goal, Wanted), Outcome) :- findall(Template, Goal, Found), judge(Found =@= Wanted, Found, Outcome).
check(writes(Goal, Wanted), Outcome) :- with_output_to(atom(Found), Goal), judge(Found == Wanted, Found, Outcome).
check(raises(Goal, Wanted), Outcome) :-
    catch(( Goal, Found = succeeded(Goal) ), error(Found, _), true), judge(subsumes_term(Wanted, Found), Found, Outcome).

judge(Test, Found, Outcome) :- ( call(Test) -> Outcome = held ; Outcome = gave(Found) ).
