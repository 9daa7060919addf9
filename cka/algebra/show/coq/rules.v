(* The rules of cka's kernel, as functions on facts. A fact carries its proof, so nothing here needs trust.
   A rule that does not fit its premises gives 0 = 0. *)
Module CKA_rules.

Inductive op := Sum | Seq | Par.
Inductive term := Zero | One | Name (n : nat) | Star (t : term) | Pstar (t : term) | Bin (o : op) (s t : term).
Inductive equations := Nothing | Given (s t : term) (rest : equations).
Inductive values := Same | Put (n : nat) (t : term) (rest : values).

Definition op_rank o : nat := match o with Sum => 0 | Seq => 1 | Par => 2 end.
Definition rank t : nat :=
  match t with Zero => 0 | One => 1 | Name _ => 2 | Star _ => 3 | Pstar _ => 4 | Bin _ _ _ => 5 end.
Definition same_op o p := match o, p with Sum, Sum | Seq, Seq | Par, Par => true | _, _ => false end.

Fixpoint compare s t : comparison :=
  match s, t with
  | Name m, Name n => Nat.compare m n
  | Star a, Star b | Pstar a, Pstar b => compare a b
  | Bin o a b, Bin p c d =>
      if same_op o p then match compare a c with Eq => compare b d | other => other end
      else Nat.compare (op_rank o) (op_rank p)
  | _, _ => Nat.compare (rank s) (rank t)
  end.
Definition same s t := match compare s t with Eq => true | _ => false end.

Lemma same_op_eq o p : same_op o p = true -> o = p.
Proof. destruct o, p; simpl; congruence. Qed.
Lemma number_eq m : forall n, Nat.compare m n = Eq -> m = n.
Proof. induction m; intros [|n]; simpl; try congruence; auto. Qed.
Lemma compare_eq s : forall t, compare s t = Eq -> s = t.
Proof.
  induction s; intros [| |m|u|u|p u v]; simpl; try congruence; intro H;
    try (f_equal; auto using number_eq; fail).
  destruct o, p; simpl in H; try discriminate;
    destruct (compare s1 u) eqn:E; try discriminate; f_equal; auto.
Qed.
Lemma same_eq s t : same s t = true -> s = t.
Proof. unfold same; destruct (compare s t) eqn:E; try discriminate; auto using compare_eq. Qed.

(* The normal form for order and brackets: lists lean right, and those of Sum and Par are sorted. *)
Definition passes o s t :=
  match o with Seq => false | _ => match compare s t with Gt => true | _ => false end end.
Fixpoint insert o s t :=
  let last (_ : unit) := if passes o s t then Bin o t s else Bin o s t in
  match t with
  | Bin p a b => if same_op o p then if passes o s a then Bin o a (insert o s b) else Bin o s t else last tt
  | _ => last tt
  end.
Definition before (rest : option (op * term)) s := match rest with Some (o, t) => insert o s t | None => s end.
Definition continues (rest : option (op * term)) o := match rest with Some (p, _) => same_op o p | None => false end.
Fixpoint normal t rest :=
  match t with
  | Bin o a b =>
      if continues rest o then normal a (Some (o, normal b rest))
      else before rest (normal a (Some (o, normal b None)))
  | Star a => before rest (Star (normal a None))
  | Pstar a => before rest (Pstar (normal a None))
  | _ => before rest t
  end.

Fixpoint value v n := match v with Same => Name n | Put m t rest => if Nat.eqb m n then t else value rest n end.
Fixpoint put v t :=
  match t with
  | Name n => value v n
  | Star a => Star (put v a)
  | Pstar a => Pstar (put v a)
  | Bin o a b => Bin o (put v a) (put v b)
  | _ => t
  end.

Fixpoint put_all v g := match g with Nothing => g | Given s t r => Given (put v s) (put v t) (put_all v r) end.
Definition both_same s t a b := if same s a then same t b else false.
Fixpoint has g s t := match g with Nothing => false | Given a b r => if both_same s t a b then true else has r s t end.
Fixpoint union g h :=
  match g with Nothing => h | Given s t r => if has h s t then union r h else Given s t (union r h) end.
Fixpoint without s t g :=
  match g with
  | Nothing => g
  | Given a b r => if both_same s t a b then without s t r else Given a b (without s t r)
  end.
Fixpoint within g h := match g with Nothing => true | Given s t r => if has h s t then within r h else false end.

Section Meaning.
  Variables (K : Algebra) (e : nat -> K).
  Definition apply_op o : K -> K -> K :=
    match o with Sum => choice K | Seq => sequence K | Par => parallel K end.
  Fixpoint eval t : K :=
    match t with
    | Zero => 0 | One => 1 | Name n => e n
    | Star a => (eval a)^* | Pstar a => (eval a)^<*>
    | Bin o a b => apply_op o (eval a) (eval b)
    end.
  Fixpoint hold g : Prop := match g with Nothing => True | Given s t r => eval s = eval t /\ hold r end.
  Fixpoint imply g (c : Prop) : Prop := match g with Nothing => c | Given s t r => eval s = eval t -> imply r c end.

  Lemma imply_hold g c : imply g c <-> (hold g -> c).
  Proof. induction g; simpl; tauto. Qed.
  Lemma associates o x y z : apply_op o x (apply_op o y z) = apply_op o (apply_op o x y) z.
  Proof. destruct o; [apply A2 | apply A6 | apply P2]. Qed.
  Lemma commutes o s t : passes o s t = true -> forall x y, apply_op o x y = apply_op o y x.
  Proof. destruct o; intro; [apply A1 | discriminate | apply P1]. Qed.
  Lemma insert_ok o s t : eval (insert o s t) = apply_op o (eval s) (eval t).
  Proof.
    assert (L : forall u, eval (if passes o s u then Bin o u s else Bin o s u) = apply_op o (eval s) (eval u)).
    { intro u; destruct (passes o s u) eqn:E; [apply (commutes _ _ _ E) | reflexivity]. }
    induction t as [| | | | |p a _ b IH]; try apply L.
    simpl insert; destruct (same_op o p) eqn:E; [|apply L].
    apply same_op_eq in E; subst p; destruct (passes o s a) eqn:E; [|reflexivity].
    simpl; rewrite IH, !associates; f_equal; apply (commutes _ _ _ E).
  Qed.
  Definition plug (rest : option (op * term)) x := match rest with Some (o, t) => apply_op o x (eval t) | None => x end.
  Lemma before_ok rest s : eval (before rest s) = plug rest (eval s).
  Proof. destruct rest as [[o t]|]; [apply insert_ok | reflexivity]. Qed.
  Lemma normal_ok t : forall rest, eval (normal t rest) = plug rest (eval t).
  Proof.
    induction t as [| | |a IH|a IH|o a IHa b IHb]; intro rest; simpl normal;
      try (rewrite before_ok; simpl; rewrite ?IH; reflexivity).
    destruct (continues rest o) eqn:E; rewrite ?before_ok, IHa; simpl; rewrite IHb; [|reflexivity].
    destruct rest as [[p t]|]; [|discriminate]. apply same_op_eq in E; subst p; apply associates.
  Qed.

  Lemma both_same_eq s t a b : both_same s t a b = true -> s = a /\ t = b.
  Proof. unfold both_same; destruct (same s a) eqn:E; [auto using same_eq | discriminate]. Qed.
  Lemma has_ok g s t : has g s t = true -> hold g -> eval s = eval t.
  Proof.
    induction g as [|a b r IH]; simpl; [discriminate|].
    destruct (both_same s t a b) eqn:E; [destruct (both_same_eq _ _ _ _ E); subst|]; tauto.
  Qed.
  Lemma union_ok g h : hold (union g h) -> hold g /\ hold h.
  Proof.
    induction g as [|s t r IH]; simpl; [tauto|].
    destruct (has h s t) eqn:E; [pose proof (has_ok _ _ _ E) | simpl]; tauto.
  Qed.
  Lemma without_ok s t g : eval s = eval t -> hold (without s t g) -> hold g.
  Proof.
    intro H; induction g as [|a b r IH]; simpl; [tauto|].
    destruct (both_same s t a b) eqn:E; [destruct (both_same_eq _ _ _ _ E); subst | simpl]; tauto.
  Qed.
  Lemma within_ok g h : within g h = true -> hold h -> hold g.
  Proof.
    induction g as [|s t r IH]; simpl; [tauto|].
    destruct (has h s t) eqn:E; [pose proof (has_ok _ _ _ E); tauto | discriminate].
  Qed.
End Meaning.

Lemma put_ok K e v t : eval K e (put v t) = eval K (fun n => eval K e (value v n)) t.
Proof. induction t; simpl; congruence. Qed.
Lemma put_all_ok K e v g : hold K e (put_all v g) -> hold K (fun n => eval K e (value v n)) g.
Proof. induction g; simpl; rewrite ?put_ok; tauto. Qed.

Definition admits (exchange : bool) K : Prop := if exchange then Exchange K else True.
Definition valid x g s t := forall K, admits x K -> forall e, hold K e g -> eval K e s = eval K e t.
Definition stated x g s t := forall K, admits x K -> forall e, imply K e g (eval K e s = eval K e t).
Record fact := Fact { exchanges : bool; given : equations; lhs : term; rhs : term; holds : valid exchanges given lhs rhs }.

Lemma admits_both x y K : admits (orb x y) K -> admits x K /\ admits y K.
Proof. destruct x, y; simpl; tauto. Qed.

Lemma cite_ok x g s t : stated x g s t -> valid x g s t.
Proof. intros H K X e; apply imply_hold, H, X. Qed.
Definition cite x g s t H := Fact x g s t (cite_ok x g s t H).

Lemma refl_ok t : valid false Nothing t t.
Proof. intros K X e H; reflexivity. Qed.
Definition refl t := Fact _ _ _ _ (refl_ok t).

Definition provided (b : bool) : (b = true -> fact) -> fact :=
  if b return (b = true -> fact) -> fact then fun f => f eq_refl else fun _ => refl Zero.

Lemma hyp_ok s t : valid false (Given s t Nothing) s t.
Proof. intros K X e H; apply H. Qed.
Definition hyp s t := Fact _ _ _ _ (hyp_ok s t).

Lemma ac_ok s t : same (normal s None) (normal t None) = true -> valid false Nothing s t.
Proof. intros E K X e H; apply same_eq, (f_equal (eval K e)) in E; rewrite !normal_ok in E; exact E. Qed.
Definition ac s t := provided _ (fun E => Fact _ _ _ _ (ac_ok s t E)).

Lemma sym_ok f : valid (exchanges f) (given f) (rhs f) (lhs f).
Proof. intros K X e H; symmetry; apply holds; assumption. Qed.
Definition sym f := Fact _ _ _ _ (sym_ok f).

Definition joint f g := valid (orb (exchanges f) (exchanges g)) (union (given f) (given g)).
Lemma trans_ok f g : same (rhs f) (lhs g) = true -> joint f g (lhs f) (rhs g).
Proof.
  intros E K X e H; destruct (admits_both _ _ _ X), (union_ok _ _ _ _ H).
  rewrite (holds f), (same_eq _ _ E) by assumption; apply holds; assumption.
Qed.
Definition trans f g := provided _ (fun E => Fact _ _ _ _ (trans_ok f g E)).

Lemma bin_ok o f g : joint f g (Bin o (lhs f) (lhs g)) (Bin o (rhs f) (rhs g)).
Proof.
  intros K X e H; destruct (admits_both _ _ _ X), (union_ok _ _ _ _ H).
  simpl; f_equal; apply holds; assumption.
Qed.
Definition in_bin o f g := Fact _ _ _ _ (bin_ok o f g).

Lemma star_ok f : valid (exchanges f) (given f) (Star (lhs f)) (Star (rhs f)).
Proof. intros K X e H; simpl; f_equal; apply holds; assumption. Qed.
Definition in_star f := Fact _ _ _ _ (star_ok f).

Lemma pstar_ok f : valid (exchanges f) (given f) (Pstar (lhs f)) (Pstar (rhs f)).
Proof. intros K X e H; simpl; f_equal; apply holds; assumption. Qed.
Definition in_pstar f := Fact _ _ _ _ (pstar_ok f).

Lemma subst_ok v f : valid (exchanges f) (put_all v (given f)) (put v (lhs f)) (put v (rhs f)).
Proof. intros K X e H; rewrite !put_ok; apply holds; auto using put_all_ok. Qed.
Definition substitute v f := Fact _ _ _ _ (subst_ok v f).

Lemma discharge_ok f g :
  valid (orb (exchanges f) (exchanges g)) (union (without (lhs g) (rhs g) (given f)) (given g)) (lhs f) (rhs f).
Proof.
  intros K X e H; destruct (admits_both _ _ _ X), (union_ok _ _ _ _ H).
  apply holds, (without_ok _ _ (lhs g) (rhs g)); try apply holds; assumption.
Qed.
Definition discharge f g := Fact _ _ _ _ (discharge_ok f g).

Definition shows f x g s t :=
  andb (andb (implb (exchanges f) x) (within (given f) g)) (both_same (lhs f) (rhs f) s t).
Lemma conclude f x g s t : shows f x g s t = true -> stated x g s t.
Proof.
  intros E K X e; apply imply_hold; intro H.
  destruct (andb_prop _ _ E) as [F S], (andb_prop _ _ F) as [I W], (both_same_eq _ _ _ _ S); subst.
  apply holds; [|exact (within_ok _ _ _ _ W H)].
  destruct (exchanges f), x; simpl in *; auto; discriminate.
Qed.

(* The values of the names, from Name 0 on. *)
Definition no_more (K : Algebra) (_ : nat) : K := 0.
Definition next (K : Algebra) (x : K) (rest : nat -> K) n : K := match n with O => x | S m => rest m end.

End CKA_rules.
