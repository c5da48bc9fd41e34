% Random choices. `set_random(seed(N))` makes them repeatable.

:- module(random, [
    random/1, random/3, random_between/3, random_member/2, random_select/3, random_permutation/2, random_subseq/3,
    randseq/3, randset/3, maybe/0, maybe/1
]).

%! random(-Float): Float lies between 0 and 1, both excluded.
random(Float) :- Float is random_float.

%! random(+Low, +High, -Number): Number is at least Low and below High, and an integer if both are.
random(Low, High, Number) :-
    (   integer(Low), integer(High) -> Low < High, Number is Low + random(High - Low)
    ;   Number is Low + random_float * (High - Low)
    ).

%! random_between(+Low, +High, -Integer): Integer is one of those from Low to High.
random_between(Low, High, Integer) :- Low =< High, Integer is Low + random(High - Low + 1).

%! random_member(-Item, +List): Item is one of List.
random_member(Item, List) :- random_index(List, Index), nth1(Index, List, Item).

%! random_select(-Item, +List, -Others): Item is one of List, and Others are the rest.
random_select(Item, List, Others) :-
    ( is_list(Others) -> random_index([_|Others], Index) ; random_index(List, Index) ),
    nth1(Index, List, Item, Others).

random_index(List, Index) :- must_be(list, List), length(List, Length), random_between(1, Length, Index).

%! random_permutation(+List, -Shuffled): Shuffled holds the items of List in a random order.
random_permutation(List, Shuffled) :-
    (   is_list(List) -> map_list_to_pairs(random_key, List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled)
    ;   is_list(Shuffled) -> random_permutation(Shuffled, List)
    ;   must_be(list, List)
    ).

random_key(_, Key) :- Key is random(1 << 59).

%! random_subseq(+List, -Taken, -Left): Each item of List goes to Taken or to Left.
random_subseq(List, Taken, Left) :- partition(toss, List, Taken, Left).

toss(_) :- maybe.

%! randseq(+Count, +Max, -List): List holds Count different integers from 1 to Max, in a random order.
randseq(Count, Max, List) :- randset(Count, Max, Set), random_permutation(Set, List).

%! randset(+Count, +Max, -Set): Set holds Count different integers from 1 to Max, rising.
randset(Count, Max, Set) :-
    must_be(nonneg, Count), Count =< Max, First is Max - Count + 1, findall(Top, between(First, Max, Top), Tops),
    empty_assoc(None), foldl(draw, Tops, None, Drawn), assoc_to_keys(Drawn, Set).

% Floyd's sampling: a repeat is replaced by the top of its range, which no earlier draw could reach.
draw(Top, Before, After) :-
    random_between(1, Top, Drawn), ( get_assoc(Drawn, Before, _) -> New = Top ; New = Drawn ), put_assoc(New, Before, true, After).

%! maybe: Succeeds half of the time.
maybe :- maybe(0.5).

%! maybe(+Probability): Succeeds with this probability.
maybe(Probability) :- random_float < Probability.
