package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/granary-ndn/granary/experiment"
	"github.com/granary-ndn/granary/router"
	"github.com/granary-ndn/granary/strategy"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"granary": main, "own": ownProgram})
}

// ownProgram is a user's program with a strategy that misbehaves as $FAULT says.
func ownProgram() {
	strategy.Register(strategy.Definition[struct{}]{
		Name: "faulty", Summary: "Cache nothing.",
		New: func(*router.Router, *struct{}) router.Strategy { return faulty{fault: os.Getenv("FAULT")} },
	})
	experiment.Main()
}

type faulty struct {
	router.Base
	fault string
}

func (s faulty) OnMiss(*router.Packet) router.Memo {
	switch s.fault {
	case "panic":
		panic("the strategy is broken")
	case "crawl":
		time.Sleep(200 * time.Microsecond)
	}
	return 0
}

func runScripts(t *testing.T, dir string) {
	repository, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: dir, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("REPOSITORY", repository)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"await": await},
	})
}

// await GLOB N waits until N files match.
func await(ts *testscript.TestScript, _ bool, args []string) {
	count, err := strconv.Atoi(args[1])
	ts.Check(err)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if found, _ := filepath.Glob(ts.MkAbs(args[0])); len(found) >= count {
			return
		}
	}
	ts.Fatalf("%s never matched %d files", args[0], count)
}

func TestScripts(t *testing.T) { runScripts(t, "testdata/script") }

// needs skips a test that lacks a tool, except in CI, where it must run.
func needs(t *testing.T, command ...string) {
	t.Helper()
	if out, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
		if os.Getenv("GRANARY_FULL_TESTS") != "" {
			t.Fatalf("%v: %v\n%s", command, err, out)
		}
		t.Skipf("%v: %v", command, err)
	}
}

func TestSlurm(t *testing.T) {
	t.Parallel()
	needs(t, "sh", "testdata/slurm/with-slurm", "--probe")
	runScripts(t, "testdata/slurm")
}
