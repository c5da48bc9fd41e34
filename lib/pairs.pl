% Lists of Key-Value pairs.

:- module(pairs, [
    pairs_keys_values/3, pairs_keys/2, pairs_values/2, group_pairs_by_key/2, transpose_pairs/2, map_list_to_pairs/3
]).
:- meta_predicate map_list_to_pairs(2, +, -).

%! pairs_keys_values(?Pairs, ?Keys, ?Values): Pairs joins the keys and the values, place by place.
pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

%! pairs_keys(?Pairs, ?Keys): Keys are the left sides of Pairs.
pairs_keys([], []).
pairs_keys([Key-_|Pairs], [Key|Keys]) :- pairs_keys(Pairs, Keys).

%! pairs_values(?Pairs, ?Values): Values are the right sides of Pairs.
pairs_values([], []).
pairs_values([_-Value|Pairs], [Value|Values]) :- pairs_values(Pairs, Values).

%! group_pairs_by_key(+Pairs, -Groups): Groups has a pair Key-Values for each run of pairs with identical keys.
group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    run(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).

run([Next-Value|Pairs], Key, Values, Rest) :- Next == Key, !, Values = [Value|More], run(Pairs, Key, More, Rest).
run(Rest, _, [], Rest).

%! transpose_pairs(+Pairs, -Swapped): Swaps each key with its value, and sorts by the new keys.
transpose_pairs(Pairs, Swapped) :-
    must_be(list, Pairs), pairs_keys_values(Pairs, Keys, Values), pairs_keys_values(Unsorted, Values, Keys), keysort(Unsorted, Swapped).

%! map_list_to_pairs(:KeyOf, +Values, -Pairs): Pairs each value with the key that call(KeyOf, Value, Key) gives.
map_list_to_pairs(KeyOf, Values, Pairs) :- maplist(KeyOf, Values, Keys), pairs_keys_values(Pairs, Keys, Values).
