% Searching and rebuilding terms.

:- module(terms, [
    sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_term/2, free_of_var/2, occurrences_of_term/3,
    occurrences_of_var/3, mapargs/3, mapsubterms/3, variant/2, subsumes_chk/2, comma_list/2, subsumes/2, same_functor/2,
    term_singletons/2, var_number/2, varnumbers/2
]).
:- meta_predicate mapargs(2, ?, ?), mapsubterms(2, ?, ?).

%! sub_term(?Part, +Term): Part is Term, or a term at any depth inside it.
sub_term(Part, Term) :- must_be(acyclic, Term), inside(Term, Part).

inside(Term, Term).
inside(Term, Part) :- compound(Term), Term =.. [_|Arguments], member(Argument, Arguments), inside(Argument, Part).

%! sub_var(@Part, @Term): Some subterm is identical to Part.
sub_var(Part, Term) :- sub_term(Found, Term), Found == Part, !.
%! contains_var(@Part, @Term): The same as sub_var/2.
contains_var(Part, Term) :- sub_var(Part, Term).
%! contains_term(?Part, +Term): The first solution of sub_term/2.
contains_term(Part, Term) :- sub_term(Part, Term), !.
%! free_of_term(@Part, @Term): No subterm unifies with Part.
free_of_term(Part, Term) :- \+ sub_term(Part, Term).
%! free_of_var(@Part, @Term): No subterm is identical to Part.
free_of_var(Part, Term) :- \+ sub_var(Part, Term).
%! occurrences_of_term(@Part, @Term, -Count): Count subterms unify with Part.
occurrences_of_term(Part, Term, Count) :- aggregate_all(count, sub_term(Part, Term), Count).
%! occurrences_of_var(@Part, @Term, -Count): Count subterms are identical to Part.
occurrences_of_var(Part, Term, Count) :- aggregate_all(count, ( sub_term(Found, Term), Found == Part ), Count).

%! mapargs(:Goal, +Old, ?New): The terms have one functor, and Goal holds for each pair of arguments.
mapargs(Goal, Old, New) :- Old =.. [Name|Olds], same_length(Olds, News), New =.. [Name|News], maplist(Goal, Olds, News).

%! mapsubterms(:Goal, +Old, -New): Replaces each outermost subterm for which call(Goal, Subterm, Replacement) succeeds.
mapsubterms(Goal, Old, New) :-
    (   nonvar(Old), call(Goal, Old, Replacement) -> New = Replacement
    ;   compound(Old) -> mapargs(mapsubterms(Goal), Old, New)
    ;   New = Old
    ).

%! variant(@Left, @Right): The same as =@=/2.
variant(Left, Right) :- Left =@= Right.
%! subsumes_chk(@General, @Specific): The same as subsumes_term/2.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).

%! comma_list(?Conjunction, ?Goals): Goals lists the parts of Conjunction.
comma_list(Conjunction, Goals) :-
    ( var(Conjunction) -> Goals = [First|Rest], conjoin(Rest, First, Conjunction) ; conjuncts(Conjunction, Goals, []) ).

conjoin([], Goal, Goal).
conjoin([Next|Rest], Goal, (Goal, Others)) :- conjoin(Rest, Next, Others).

conjuncts(Goal, Goals, Tail) :-
    ( nonvar(Goal), Goal = (A, B) -> conjuncts(A, Goals, Middle), conjuncts(B, Middle, Tail) ; Goals = [Goal|Tail] ).

%! subsumes(?General, @Specific): Unifies the terms if General subsumes Specific.
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.
%! same_functor(?Left, ?Right): The terms have one name and arity.
same_functor(Left, Right) :-
    ( nonvar(Left) -> functor(Left, Name, Arity), functor(Right, Name, Arity) ; functor(Right, Name, Arity), functor(Left, Name, Arity) ).

%! term_singletons(@Term, -Variables): Variables occur once in Term.
term_singletons(Term, Variables) :- term_variables(Term, All), include(occurs_once(Term), All, Variables).

occurs_once(Term, Variable) :- occurrences_of_var(Variable, Term, 1).

%! var_number(@Term, -Number): numbervars/3 made Term, with this number.
var_number(Term, Number) :- nonvar(Term), Term = '$VAR'(Number).

%! varnumbers(+Term, -Copy): Copy has variables where numbervars/3 left numbers in Term.
varnumbers(Term, Copy) :- must_be(acyclic, Term), mapsubterms(numbered(_), Term, Copy).

numbered(Variables, '$VAR'(Number), Variable) :- integer(Number), nth0(Number, Variables, Variable).
