# Written by iriimai prove. `make -f Makefile` checks the theorem that Problem.v states.
# This file is the same for every problem. On Debian: apt-get install make coq libcoq-interval
COQC ?= $(if $(shell command -v coqc),coqc,rocq compile)
COQCHK ?= $(if $(filter compile c,$(COQC)),$(firstword $(COQC)) check,$(patsubst ./%,%,$(dir $(firstword $(COQC))))coqchk)
STACK := ulimit -s `ulimit -H -s` 2>/dev/null;
COQ := $(STACK) $(COQC) -q -noglob -Q library ""
export LC_ALL := C

# What a proof may assume: the standard library's classical logic, real numbers and machine integers.
# coqchk also lists what three of its modules prove but hide behind a signature.
LOGIC := Classical_Prop\.classic|FunctionalExtensionality\.functional_extensionality_dep
REALS := ClassicalDedekindReals\.sig_(forall|not)_dec
INTEGERS := (PrimInt63|[US]int63(Axioms)?)\.[A-Za-z0-9_]+
HIDDEN := (Reals\.Rdefinitions\.(RbaseSymbolsImpl|RinvImpl)|ssr\.ssrunder\.Under_rel)\.[A-Za-z0-9_]+
FULL_NAMES := (Coq|Stdlib|Corelib)\.(Logic\.($(LOGIC))|Reals\.$(REALS)|Numbers\.Cyclic\.Int63\.$(INTEGERS)|$(HIDDEN))
# Parts of the commands that load other code, write files, or change what the kernel checks.
FORBIDDEN := ML|Load|Cd|Redirect|Extraction|Universes|Dump|Profil|Register|Checking|bypass_check|UIP

# Only these files are used, and none can take the name of a module that is installed with Coq.
LIBRARY := $(addprefix library/,$(shell LC_ALL=C grep -Ex '(Exact|Smooth|IriImai)/[A-Za-z0-9]+' library/order.txt))
STATEMENT := $(filter library/IriImai/Statements,$(LIBRARY)) Problem
PROOFS := $(filter-out $(STATEMENT),$(LIBRARY)) Proof $(basename $(wildcard Steps.v))
SELF := $(strip $(MAKEFILE_LIST))
.PHONY: check compile recheck
.SUFFIXES:
.NOTPARALLEL:

check:
	@set -e; rm -f assumptions.txt; empty=`mktemp -d`; trap 'rm -rf "$$empty"' EXIT; trap 'exit 1' INT TERM; \
	mkdir -p "$$empty/library/Exact" "$$empty/library/Smooth" "$$empty/library/IriImai"; \
	for file in library/order.txt $(STATEMENT:=.v) $(PROOFS:=.v); do cp $$file "$$empty/$$file"; done; \
	cp '$(SELF)' "$$empty/Makefile"; \
	if grep -En '$(FORBIDDEN)' /dev/null $(filter-out Problem.v,$(STATEMENT:=.v)) $(PROOFS:=.v) >&2; \
	then echo 'Error: a proof may not use the above.' >&2; exit 1; fi; \
	$(MAKE) --no-print-directory -C "$$empty" recheck; cp "$$empty/assumptions.txt" .
	@echo 'Coq accepts what Problem.v states. What the proof assumes is in assumptions.txt.'

# The rest runs in the empty folder. The statement is compiled first, so no file of the proof can change its meaning.
compile: $(STATEMENT:=.vo) $(PROOFS:=.vo)
	@echo 'Require Problem Proof $(filter Steps,$(PROOFS)). Definition checked := (Proof.answer : Problem.verdict' \
	  '$(if $(filter Steps,$(PROOFS)),$(BOTH),$(ALONE)) Print Assumptions checked.' > Check.v
	@$(COQ) Check.v > assumptions.txt
	@grep -Eq '^(Axioms:|Closed under the global context)$$' assumptions.txt
	@if grep -Ev '^( |$$|Axioms:$$|Closed under the global context$$|($(LOGIC)|$(REALS)|$(INTEGERS))( |$$))' assumptions.txt >&2; \
	then echo 'Error: the proof assumes the above, which it may not.' >&2; exit 1; fi
BOTH := , Steps.answer : Problem.convergence).
ALONE := ). Fail Check Problem.convergence.

# coqchk checks every module of this folder again, and gives full names. It trusts the installed libraries.
recheck: compile
	@echo coqchk
	@$(STACK) $(COQCHK) -silent -o -bytecode-compiler yes -Q library "" \
	  $(addprefix -norec ,$(STATEMENT:=.vo) $(PROOFS:=.vo) Check.vo) > context.txt 2>&1 \
	  || { cat context.txt >&2; exit 1; }
	@grep -q '^\* Axioms:' context.txt
	@if grep -Ev '^ *(CONTEXT SUMMARY|=*|\* Theory: (Set is predicative|Rewrite rules are not allowed)|\* Axioms:|\* .*: <none>|$(FULL_NAMES)) *$$' \
	  context.txt >&2; then echo 'Error: coqchk finds the above, which the proof may not assume.' >&2; exit 1; fi

%.vo: %.v
	@echo $<
	@$(COQ) $<

# Otherwise make would replace this file by a newer Makefile.sh.
$(SELF): ;
