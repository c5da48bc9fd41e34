% Control constructs, exceptions, cleanup, and what changes in place.

all(X, ( member(X, [1, 2, 3]), ! ), [1]).
all(X, ( member(X, [1, 2]), call(!) ), [1, 2]).
all(X, ( member(X, [1, 2]), Cut = !, Cut ), [1, 2]).
all(X, ( member(X, [1, 2]), ( ! -> true ; true ) ), [1, 2]).
all(X, ( member(X, [1, 2]), user:! ), [1]).
all(X, ( member(X, [1, 2]) -> true ; X = 3 ), [1]).
all(X, ( member(X, [1, 2]) *-> true ; X = 3 ), [1, 2]).
all(X, ( fail *-> true ; X = 3 ), [3]).
all(X, call(;, X = 1, X = 2), [1, 2]).
all(X, apply(lists:member, [X, [a, b]]), [a, b]).
yes(( \+ \+ X = 1, var(X) )).
yes(( ignore(fail), once(member(X, [a, b])), X == a )).
no(forall(member(X, [1, a]), integer(X))).
raises(call(_), instantiation_error).
raises(call(( fail, 1 )), type_error(callable, ( fail, 1 ))).
raises(call(1, a), type_error(callable, 1)).
raises(_:true, instantiation_error).
raises(( G = ( true, G ), call(G) ), representation_error(acyclic_term)).
raises(( functor(G, wide, 2000), call(G) ), representation_error(_)).

yes(( catch(( X = 1, throw(ball(X)) ), ball(Y), true), var(X), Y == 1 )).
yes(catch(catch(throw(outer), inner, fail), outer, true)).
yes(catch(( catch(member(X, [1, 2]), _, fail), throw(after(X)) ), after(1), true)).
all(X, catch(( member(X, [1, 2]), ( X == 2 -> throw(two) ; true ) ), two, X = caught), [1, caught]).
yes(( catch(findall(X, ( member(X, [1, 2]), X > 1, throw(out) ), _), out, true), findall(Y, member(Y, [a]), [a]) )).
raises(throw(_), instantiation_error).
raises(findall(_, true, not_a_list), type_error(list, not_a_list)).
yes(( findall(X, member(X, [1, 2]), List, Tail), List == [1, 2|Tail] )).

writes(setup_call_cleanup(write(a), write(b), write(c)), abc).
writes(( call_cleanup(member(_, [1, 2]), write(c)), write(b), ! ), bc).
writes(( call_cleanup(fail, write(c)) ; true ), c).
writes(catch(call_cleanup(throw(x), write(c)), x, write(r)), cr).
writes(catch(( call_cleanup(member(_, [1, 2]), write(c)), throw(x) ), x, write(r)), cr).
writes(catch(call_with_time_limit(0.01, call_cleanup(( repeat, fail ), write(c))), time_limit_exceeded, true), c).
yes(catch(call_cleanup(true, throw(x)), x, true)).
yes(catch(call_cleanup(throw(first), throw(second)), first, true)).
raises(setup_call_cleanup(true, true, _), instantiation_error).

yes(( T = f(1), ( setarg(1, T, 2), fail ; T == f(1) ) )).
yes(( T = f(1), ( nb_setarg(1, T, g(_, 2.5)), fail ; garbage_collect, T =@= f(g(_, 2.5)) ) )).
yes(( nb_setval(k, [a]), ( b_setval(k, b), garbage_collect, fail ; nb_getval(k, [a]) ) )).
yes(( nb_setval(k, f(_)), ( nb_getval(k, f(1)), garbage_collect, fail ; nb_getval(k, f(X)), var(X) ) )).
yes(( nb_setval(k, 0), with_output_to(atom(_), ( nb_setval(k, f([1])), garbage_collect, true )), nb_getval(k, f([1])) )).
raises(( nb_delete(k), nb_getval(k, _) ), existence_error(variable, k)).

(:- assertz(( parity:attr_unify_hook(Wanted, Value) :- Value mod 2 =:= Wanted ))).
all(X, ( put_attr(X, parity, 0), member(X, [1, 2, 3, 4]) ), [2, 4]).
yes(( put_attr(X, parity, 0), X \= 1, \+ X \= 2 )).
yes(( put_attr(X, parity, 0), del_attr(X, parity), \+ attvar(X), X = 1 )).
yes(( put_attr(X, parity, 1), findall(X, true, [Y]), get_attr(Y, parity, 1) )).
yes(( put_attr(X, parity, 1), catch(throw(f(X)), f(Y), true), get_attrs(Y, att(parity, 1, [])) )).
yes(( put_attr(X, parity, 1), ( nb_setval(k, X), fail ; nb_getval(k, Y), get_attr(Y, parity, 1) ) )).
all(Y, ( freeze(X, member(Y, [a, b])), X = 1 ), [a, b]).
raises(put_attr(a, parity, 1), uninstantiation_error(a)).
