(* Written by cka export. To trust a theorem below, read module CKA and the theorem's statement. *)

Module CKA.

Record Operations := {
  carrier :> Type;
  zero : carrier;
  one : carrier;
  choice : carrier -> carrier -> carrier;
  sequence : carrier -> carrier -> carrier;
  parallel : carrier -> carrier -> carrier;
  star : carrier -> carrier;
  pstar : carrier -> carrier
}.

Declare Scope cka_scope.
Delimit Scope cka_scope with cka.
Notation "0" := (zero _) : cka_scope.
Notation "1" := (one _) : cka_scope.
Notation "x + y" := (choice _ x y) (at level 50, left associativity) : cka_scope.
Notation "x ∥ y" := (parallel _ x y) (at level 45, left associativity) : cka_scope.
Notation "x · y" := (sequence _ x y) (at level 40, left associativity) : cka_scope.
Notation "x ^*" := (star _ x) (at level 1, left associativity, format "x ^*") : cka_scope.
Notation "x ^<*>" := (pstar _ x) (at level 1, left associativity, format "x ^<*>") : cka_scope.
Local Open Scope cka_scope.

Definition below (K : Operations) (x y : K) : Prop := x + y = y.
Notation "x <= y" := (below _ x y) (at level 70, no associativity) : cka_scope.

(* The axioms under their names in Yong Wang's Step Automata. They are those of the theory pomset. *)
Record Algebra := {
  ops :> Operations;
  A1 : forall x y : ops, x + y = y + x;
  A2 : forall x y z : ops, x + (y + z) = (x + y) + z;
  A3 : forall x : ops, x + x = x;
  A4 : forall x y z : ops, (x + y) · z = x · z + y · z;
  A5 : forall x y z : ops, x · (y + z) = x · y + x · z;
  A6 : forall x y z : ops, x · (y · z) = (x · y) · z;
  A7 : forall x : ops, x + 0 = x;
  A8 : forall x : ops, 0 · x = 0;
  A9 : forall x : ops, x · 0 = 0;
  A10 : forall x : ops, x · 1 = x;
  A11 : forall x : ops, 1 · x = x;
  A12 : forall x : ops, 1 + x · x^* = x^*;
  A13 : forall x : ops, 1 + x^* · x = x^*;
  A14 : forall x y z : ops, x + y · z <= z -> y^* · x <= z;
  A15 : forall x y z : ops, x + y · z <= y -> x · z^* <= y;
  P1 : forall x y : ops, x ∥ y = y ∥ x;
  P2 : forall x y z : ops, x ∥ (y ∥ z) = (x ∥ y) ∥ z;
  P3 : forall x y z : ops, (x + y) ∥ z = x ∥ z + y ∥ z;
  P4 : forall x y z : ops, x ∥ (y + z) = x ∥ y + x ∥ z;
  P6 : forall x : ops, x ∥ 0 = 0;
  P7 : forall x : ops, 0 ∥ x = 0;
  P8 : forall x : ops, x ∥ 1 = x;
  P9 : forall x : ops, 1 ∥ x = x;
  P10 : forall x : ops, 1 + x ∥ x^<*> = x^<*>;
  P11 : forall x : ops, 1 + x^<*> ∥ x = x^<*>;
  P12 : forall x y z : ops, x + y ∥ z <= z -> y^<*> ∥ x <= z;
  P13 : forall x y z : ops, x + y ∥ z <= y -> x ∥ z^<*> <= y
}.

(* The theory cka has this one too. *)
Record Exchange (K : Algebra) : Prop := {
  P5 : forall x y z h : K, (x ∥ y) · (z ∥ h) <= x · z ∥ y · h
}.

(* The axioms have a model in which 0 and 1 differ, so they do not prove everything. *)
Definition booleans : Algebra.
Proof.
  refine {| ops := Build_Operations bool false true orb andb andb (fun _ => true) (fun _ => true) |};
    unfold below; simpl; repeat (intros [|]; simpl); auto.
Defined.

Lemma booleans_exchange : Exchange booleans.
Proof. split; intros [|] [|] [|] [|]; reflexivity. Qed.

Lemma model_exists : exists K : Algebra, Exchange K /\ (0 : K) <> 1.
Proof. exists booleans; split; [exact booleans_exchange | discriminate]. Qed.

End CKA.

Export CKA.
Local Open Scope cka_scope.
