% Reading and writing terms, after ISO 7.10 and 8.14, and format/2.

writes(writeq(['A', 'a b', [], '[]', {}, ',', '|', ;, '', 'a\nb', '\\', '.']), '[\'A\',\'a b\',[],[],{},\',\',\'|\',;,\'\',\'a\\nb\',\\,\'.\']').
writes(writeq([1 - -1, - a, -(1), -(-(1)), 1 - (2 - 3), (a :- b, c), - - a, \+ (a, b)]), '[1- -1,-a,- (1),- - (1),1-(2-3),(a:-b,c),- -a,\\+ (a,b)]').
writes(writeq(f(:-, (:-) :- (:-), [-])), 'f(:-,((:-):-(:-)),[-])').
writes(writeq('$VAR'(27) + '$VAR'(x)), 'B1+\'$VAR\'(x)').
writes(write_canonical(['$VAR'(1), 1 + 2]), '[\'$VAR\'(1),+(1,2)]').
writes(write_term([1, 2, 3, 4, 5], [max_depth(3)]), '[1,2|...]').
writes(write_term(f(X, Y, X), [variable_names(['A' = X, 'B' = Y, 'C' = X]), spacing(next_argument)]), 'f(A, B, A)').
writes(write_term(+, [fullstop(true), nl(true)]), '+ .\n').
writes(( X = f(X), print(X) ), '@(_S1,[_S1=f(_S1)])').
raises(write_term(a, [quoted(maybe)]), domain_error(write_option, quoted(maybe))).
raises(write_term(a, [quoted(true)|_]), instantiation_error).
raises(write_term(a, foo), type_error(list, foo)).
writes(portray_clause((p(X, _) :- q(X), ( a -> b ; \+ c ))), 'p(A, _) :-\n    q(A),\n    (   a\n    ->  b\n    ;   \\+ c\n    ).\n').
:- assertz(portray(secret(_)) :- write(hidden)).
writes(print([secret(1), 'A']), '[hidden,\'A\']').
:- retractall(portray(_)).

all(T-N-S, read_term_from_atom('f(X, _Y, X, _)', T, [variable_names(N), singletons(S)]), [f(A, B, A, _)-['X' = A, '_Y' = B]-['_Y' = B]]).
all(T, read_term_from_atom('"ab"', T, [double_quotes(chars)]), [[a, b]]).
raises(term_to_atom(_, 'f('), syntax_error(_)).
raises(term_to_atom(_, 'a b'), syntax_error(_)).
raises(read_term(_, [bogus]), domain_error(read_option, bogus)).
yes(( open_string("a b. c.", S), catch(read(S, _), error(syntax_error(_), _), true), read(S, c), read(S, end_of_file) )).

writes(( op(200, xf, ++), writeq(++(a)), op(0, xf, ++), writeq(++(a)) ), 'a++++(a)').
all(P-T, current_op(P, T, -), [200-fy, 500-yfx]).
raises(op(1201, xfx, a), domain_error(operator_priority, 1201)).
raises(op(1, yfy, a), domain_error(operator_specifier, yfy)).
raises(op(1, xfx, [a|_]), instantiation_error).
raises(op(1, xfx, f(a)), type_error(list, f(a))).
raises(op(1, xfx, ','), permission_error(modify, operator, ',')).
raises(op(999, xfx, '|'), permission_error(create, operator, '|')).
raises(op(1, xfx, {}), permission_error(create, operator, {})).
raises(op(1, xf, +), permission_error(create, operator, +)).
raises(current_op(_, _, 1), type_error(atom, 1)).
yes(( char_conversion(&, ','), set_prolog_flag(char_conversion, on), term_to_atom(T, 'f(a & \'&\')'),
      set_prolog_flag(char_conversion, off), current_char_conversion(&, ','), char_conversion(&, &), T == f(a, &) )).

writes(format('~a ~q ~w ~s ~c~2c~i~~', [a, 'B', 'C', "d", 0'e, 0'f, skipped]), 'a \'B\' C d eff~').
writes(format('~d ~2d ~D ~8r ~16R', [12, 314, 1234567, 8, 255]), '12 3.14 1,234,567 10 FF').
writes(format('~2f ~0f ~1f ~3e ~g', [3.14159, 2.5, 1r3, 1234.56, 0.5]), '3.14 3 0.3 1.235e+03 0.5').
writes(format('~20f', [0.1]), '0.10000000000000000555').
writes(format('~w~t~6|~t~w~6+~t~w~t~5+|', [a, b, c]), 'a          b  c  |').
writes(format('~`*t~w~5|~n~*c~N~N', [ab, 2, 0'x]), '***ab\nxx\n').
writes(( write(abc), format('~t~w~6|', [d]) ), 'abc  d').
writes(format('~w and ~@', [a, write(b)]), 'a and b').
writes(format('~w', single), single).
all(Cs-T, format(codes(Cs, T), '~a', [a]), [[0'a|U]-U]).
raises(format('~w', []), format(_)).
raises(format('', [a]), format(_)).
raises(format('~z', [a]), format(_)).
raises(format('~d', [1.5]), type_error(integer, 1.5)).
raises(format('~99999999999c', [0'a]), resource_error(_)).
