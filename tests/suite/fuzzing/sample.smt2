(set-logic QF_NIRA) (set-option :print-success true) (set-info :source |two
lines|) ; comment
(define-sort Same (T) T)
(declare-const x (Same Real)) (declare-fun |n m| () Int [-3, 3e1]) (declare-const p Bool)
(define-fun f ((a Real) (b Bool)) Real (ite b (/ a x) (sqrt (abs a))))
(push 2)
(assert (! (let ((y (f 1.5 p)) (k (div |n m| 2))) (=> (< 0 y k) (xor p (is_int y)))) :named first))
(check-sat-assuming (p (distinct x 0 (mod |n m| (to_int x)))))
(get-value ((f x first) (log (^ x 2)) (atan2 x (max x 1)) ((_ divisible 3) |n m|)))
(pop 1) (check-sat) (get-model) (echo "a ""b""") (get-info :name) (reset-assertions) (reset) (exit)
