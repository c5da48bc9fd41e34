% Streams, after ISO 8.11 to 8.13. scratch/1 names a file to write.

:- scratch(F), open(F, write, S), write(S, 'é(X).\nb'), close(S).
all([T, C, P, D, E], ( scratch(F), open(F, read, S), read(S, T), get_char(S, C), peek_code(S, P), get_char(S, D), get_code(S, E), close(S) ),
    [['é'(_), '\n', 0'b, b, -1]]).
all(Es, ( scratch(F), open(F, read, S), findall(E, ( member(G, [true, read_string(S, 7, _), get_char(S, _)]), G, stream_property(S, end_of_stream(E)) ), Es) ),
    [[not, at, past]]).
raises(( scratch(F), open(F, read, S), read_string(S, _, _), get_char(S, _) ), permission_error(input, past_end_of_stream, _)).
yes(( scratch(F), open(F, read, S, [eof_action(eof_code)]), read_string(S, _, _), get_char(S, end_of_file) )).
yes(( scratch(F), open(F, read, S), get_char(S, _), stream_property(S, position(P)), read_string(S, _, _), set_stream_position(S, P), get_char(S, '(') )).
all(A-B, ( scratch(F), open(F, read, S, [type(binary)]), get_byte(S, A), peek_byte(S, B) ), [195-169]).
all(Ls, ( scratch(F), open(F, read, S), findall(L, ( between(1, 3, _), read_line_to_string(S, L) ), Ls) ), [['é(X).', b, end_of_file]]).
yes(( scratch(F), open(F, append, S, [alias(log)]), stream_property(S, mode(append)), put_char(log, c), close(log), size_file(F, 9) )).
raises(write(log, x), existence_error(stream, log)).
yes(( scratch(F), tell(F), write(a), told, current_output(user_output), read_file_to_codes(F, "a", []) )).
yes(( scratch(F), open(F, write, S, [encoding(utf16le), bom(true)]), write(S, 'é'), close(S), size_file(F, 4), read_file_to_string(F, 'é', []) )).
yes(( scratch(F), open(F, write, S, [type(binary)]), put_byte(S, 233), put_byte(S, 33), close(S), read_file_to_string(F, 'é!', []) )).

raises(open(_, read, _), instantiation_error).
raises(open(f, 1, _), type_error(atom, 1)).
raises(open(f(x), read, _), domain_error(source_sink, f(x))).
raises(open(f, red, _), domain_error(io_mode, red)).
raises(open(f, read, s), uninstantiation_error(s)).
raises(open(f, read, _, [bar]), domain_error(stream_option, bar)).
raises(open('no such file', read, _), existence_error(source_sink, 'no such file')).
raises(open('.', read, _), permission_error(open, source_sink, '.')).
raises(open(f, read, _, [alias(user_input)]), permission_error(open, source_sink, alias(user_input))).
raises(close(_), instantiation_error).
raises(close(1), domain_error(stream_or_alias, 1)).
raises(close(user_input, [foo]), domain_error(close_option, foo)).
raises(( open_string("", S), close(S), get_char(S, _) ), existence_error(stream, _)).
raises(get_char(user_output, _), permission_error(input, stream, user_output)).
raises(put_char(user_input, a), permission_error(output, stream, user_input)).
raises(get_byte(user_input, _), permission_error(input, text_stream, user_input)).
raises(put_byte(user_output, 1), permission_error(output, text_stream, user_output)).
raises(( scratch(F), open(F, read, S, [type(binary)]), read(S, _) ), permission_error(input, binary_stream, _)).
raises(get_char(user_input, 1), type_error(in_character, 1)).
raises(get_code(user_input, -2), representation_error(in_character_code)).
raises(put_char(1), type_error(character, 1)).
raises(put_byte(user_output, 256), type_error(byte, 256)).
raises(current_output(foo), domain_error(stream, foo)).
raises(stream_property(_, foo), domain_error(stream_property, foo)).
raises(set_stream_position(user_input, foo), domain_error(stream_position, foo)).
yes(( close(user_output), stream_property(S, alias(user_output)), stream_property(S, output) )).
yes(( catch(with_output_to(atom(_), throw(out)), out, true), current_output(user_output) )).
all(B-E, ( member(N, ['a.b.pl', 'x.y/z']), file_name_extension(B, E, N) ), ['a.b'-pl, 'x.y/z'-'']).
yes(( open_string("% note\ra.\r% more\rb.\r", S), read(S, a), read(S, b), close(S) )).
