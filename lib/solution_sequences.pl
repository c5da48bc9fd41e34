% Filtering and ordering the solutions of a goal.

:- module(solution_sequences, [call_nth/2, limit/2, offset/2, distinct/1, distinct/2, order_by/2, group_by/4, findnsols/4]).
:- meta_predicate
    call_nth(0, ?), limit(+, 0), offset(+, 0), distinct(0), distinct(?, 0), order_by(+, 0), group_by(?, ?, 0, -),
    findnsols(+, ?, 0, -).
:- dynamic seen/3, collected/2.

%! call_nth(:Goal, ?Index): Index counts the solutions of Goal, from 1.
call_nth(Goal, Index) :-
    (   var(Index) -> counted(Goal, Index)
    ;   must_be(integer, Index), Index < 0 -> domain_error(not_less_than_zero, Index)
    ;   Index > 0, counted(Goal, Count), Count =:= Index, !
    ).

counted(Goal, Index) :-
    duplicate_term(count(0), Counter), call(Goal),
    arg(1, Counter, Before), After is Before + 1, nb_setarg(1, Counter, After), Index = After.

%! limit(+Count, :Goal): The first Count solutions of Goal.
limit(Count, Goal) :- Count > 0, counted(Goal, Index), ( Index >= Count -> ! ; true ).

%! offset(+Count, :Goal): The solutions of Goal after the first Count.
offset(Count, Goal) :- must_be(nonneg, Count), counted(Goal, Index), Index > Count.

%! distinct(:Goal): The solutions of Goal, without repeats.
distinct(Goal) :- distinct(Goal, Goal).

%! distinct(?Witness, :Goal): The solutions of Goal whose Witness is no variant of an earlier one.
distinct(Witness, Goal) :-
    new_key(Key), call_cleanup(( Goal, is_new(Key, Witness) ), retractall(seen(_, Key, _))).

% A constrained witness always counts as new: its constraints may differ, or tie it to other variables.
is_new(_, Witness) :- term_attvars(Witness, [_|_]), !.
is_new(Key, Witness) :-
    copy_term(Witness, Ground), numbervars(Ground, 0, _), term_hash(Ground, Hash),
    \+ ( seen(Hash, Key, Old), Old =@= Witness ),
    assertz(seen(Hash, Key, Witness)).

%! order_by(+Keys, :Goal): The solutions of Goal, sorted by a list of `asc(Term)` and `desc(Term)`.
order_by(Keys, Goal) :-
    must_be(list, Keys), term_variables(Goal, Variables), Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows), sort_by(Keys, 2, Rows, Sorted), member(Row, Sorted).

sort_by([], _, Rows, Rows).
sort_by([Key|Keys], Column, Rows, Sorted) :-
    must_be(nonvar, Key),
    ( Key = asc(_) -> Order = (@=<) ; Key = desc(_) -> Order = (@>=) ; domain_error(order_specifier, Key) ),
    Next is Column + 1, sort_by(Keys, Next, Rows, Partly), sort(Column, Order, Partly, Sorted).

%! group_by(?By, ?Template, :Goal, -Bag): As bagof/3, with groups formed by the variables of By alone.
group_by(By, Template, Goal, Bag) :-
    term_variables(By, Free), term_variables(Free-Goal, All), append(Free, Others, All), bagof(Template, Others^Goal, Bag).

%! findnsols(+Count, ?Template, :Goal, -Chunk): As findall/3, giving Count solutions at a time on backtracking.
findnsols(Count, Template, Goal, Chunk) :-
    must_be(nonneg, Count), copy_term(Template-Goal, Item-Copy),
    (   Count =:= 0 -> Chunk = []
    ;   new_key(Key), call_cleanup(chunk(Key, Count, Item, Copy, Chunk), retractall(collected(Key, _)))
    ).

chunk(Key, Count, Item, Goal, Chunk) :-
    duplicate_term(given(false), State),
    (   counted(Goal, Index), assertz(collected(Key, Item)), Index mod Count =:= 0, nb_setarg(1, State, true)
    ;   once(( collected(Key, _) ; arg(1, State, false) ))
    ),
    findall(Found, retract(collected(Key, Found)), Chunk).

new_key(Key) :- flag('$sequences', Key, Key + 1).
