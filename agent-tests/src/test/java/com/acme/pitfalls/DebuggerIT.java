package com.acme.pitfalls;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import com.acme.support.Project;
import com.sun.jdi.AbsentInformationException;
import com.sun.jdi.Bootstrap;
import com.sun.jdi.IncompatibleThreadStateException;
import com.sun.jdi.LocalVariable;
import com.sun.jdi.Location;
import com.sun.jdi.ObjectReference;
import com.sun.jdi.StackFrame;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.connect.LaunchingConnector;
import com.sun.jdi.event.BreakpointEvent;
import com.sun.jdi.event.ClassPrepareEvent;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.event.VMDeathEvent;
import com.sun.jdi.request.BreakpointRequest;
import com.sun.jdi.request.ClassPrepareRequest;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A line breakpoint in or beneath a layer is hit once for each call, and shows the variables. */
class DebuggerIT {
  /** Each line that ends with a comment gets breakpoints, under the name in that comment. */
  private static final String SOURCE =
      """
      import io.protoweave.*;
      public class Debugged {
        public static void main(String[] args) {
          Prototypes.reopen(Wrapped.class, Doubling.class);
          Prototypes.reopen(Watched.class, Watching.class);
          Prototypes.reopen(MarkedWrapped.class, "work", Invocation::proceed);
          Prototypes.reopen(AdvisedWrapped.class, "work", Invocation::proceed);
          callAll(0);
          ready();
          callAll(1);
          callAll(2);
        }
        static void ready() {}
        static void callAll(int input) {
          new Wrapped().work(input);
          new Watched().work(input);
          new MarkedWrapped().work(input);
          new Advised().work(input);
          new AdvisedWrapped().work(input);
          new Mixing().work(input);
        }
      }
      class Wrapped {
        int work(int input) {
          int local = input + 10; // Wrapped first
          return local; // Wrapped last
        }
      }
      class Doubling extends Mixin<Wrapped> {
        public int work(int input) {
          int local = _super.work(input); // Doubling first
          return 2 * local; // Doubling last
        }
      }
      class Watched {
        int work(int input) {
          int local = input + 10; // Watched first
          return local; // Watched last
        }
      }
      class Watching extends Mixin<Watched> {
        @Before("work") void enter() {}
        @After("work") void leave(int input) {
          int local = input + 10; // Watching first
        } // Watching last
      }
      class MarkedWrapped implements Proto {
        int work(int input) {
          int local = input + 10; // MarkedWrapped first
          return local; // MarkedWrapped last
        }
      }
      class Advised implements Proto {
        int work(int input) {
          int local = input + 10; // Advised first
          return local; // Advised last
        }
        @Before("work") void enter() {}
        @After("work") void leave(int input) {}
      }
      class AdvisedWrapped implements Proto {
        int work(int input) {
          int local = input + 10; // AdvisedWrapped first
          return local; // AdvisedWrapped last
        }
        @Before("work") void enter() {}
      }
      @With(Tripling.class)
      class Mixing extends Mixed {}
      class Mixed {
        int work(int input) {
          int local = input + 10; // Mixed first
          return local; // Mixed last
        }
      }
      class Tripling extends Mixin<Mixed> {
        public int work(int input) {
          int local = _super.work(input); // Tripling first
          return 3 * local; // Tripling last
        }
      }
      """;

  private static final String ON_FIRST = "first location";
  private static final String ON_ALL = "all locations";

  /** What the debugger saw at each hit, by the line's name and the way of setting breakpoints. */
  private static final Map<String, List<String>> HITS = new HashMap<>();

  @BeforeAll
  static void debug(@TempDir Path folder) throws Exception {
    Path classes = Javac.compile(folder.resolve("classes"), List.of("-g"), SOURCE);
    LaunchingConnector launcher = Bootstrap.virtualMachineManager().defaultConnector();
    Map<String, Connector.Argument> arguments = launcher.defaultArguments();
    arguments.get("main").setValue("Debugged");
    arguments.get("options").setValue("\"%s\" -cp \"%s\"".formatted(Project.WITH_AGENT, classes));
    VirtualMachine vm = launcher.launch(arguments);
    try {
      ClassPrepareRequest prepared = vm.eventRequestManager().createClassPrepareRequest();
      prepared.addClassFilter("Debugged");
      prepared.enable();
      follow(vm);
    } finally {
      vm.process().destroyForcibly().waitFor();
    }
  }

  private static void follow(VirtualMachine vm) throws Exception {
    while (true) {
      EventSet events = vm.eventQueue().remove(TimeUnit.MINUTES.toMillis(2));
      assertThat(events).as("the next event").isNotNull();
      for (Event event : events) {
        if (event instanceof VMDeathEvent) {
          return;
        } else if (event instanceof ClassPrepareEvent prepared) {
          breakAt(prepared.referenceType().methodsByName("ready").get(0).location(), "ready");
        } else if (event instanceof BreakpointEvent hit) {
          String name = (String) hit.request().getProperty("name");
          if (name.equals("ready")) {
            setBreakpoints(vm);
          } else {
            HITS.computeIfAbsent(name, absent -> new ArrayList<>()).add(describe(hit));
          }
        }
      }
      events.resume();
    }
  }

  /** An IDE uses all of a line's locations, and jdb only the first. */
  private static void setBreakpoints(VirtualMachine vm) throws AbsentInformationException {
    List<String> lines = SOURCE.lines().toList();
    for (int i = 0; i < lines.size(); i++) {
      Matcher comment = Pattern.compile("// ((\\w+) \\w+)").matcher(lines.get(i));
      if (comment.find()) {
        List<Location> locations = vm.classesByName(comment.group(2)).get(0).locationsOfLine(i + 1);
        locations.stream().limit(1).forEach(at -> breakAt(at, comment.group(1) + " " + ON_FIRST));
        locations.forEach(at -> breakAt(at, comment.group(1) + " " + ON_ALL));
      }
    }
  }

  private static void breakAt(Location location, String name) {
    BreakpointRequest request =
        location.virtualMachine().eventRequestManager().createBreakpointRequest(location);
    request.putProperty("name", name);
    request.enable();
  }

  private static String describe(BreakpointEvent hit)
      throws IncompatibleThreadStateException, AbsentInformationException {
    StackFrame frame = hit.thread().frame(0);
    ObjectReference self = frame.thisObject();
    List<String> seen = new ArrayList<>();
    for (LocalVariable variable : frame.visibleVariables()) {
      seen.add(variable.name() + "=" + frame.getValue(variable));
    }
    Collections.sort(seen);
    return (self == null ? "no this" : self.referenceType().name()) + seen;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Wrapped",
        "Watched",
        "MarkedWrapped",
        "Advised",
        "AdvisedWrapped",
        "Mixed",
        "Doubling",
        "Watching",
        "Tripling"
      })
  void eachCallHitsEachLineOnce(String type) {
    String self = type.equals("Mixed") ? "Mixing" : type;
    for (String way : List.of(ON_FIRST, ON_ALL)) {
      assertThat(HITS.get(type + " first " + way))
          .as("the first line, at %s", way)
          .containsExactly(self + "[input=1]", self + "[input=2]");
      assertThat(HITS.get(type + " last " + way))
          .as("the last line, at %s", way)
          .containsExactly(self + "[input=1, local=11]", self + "[input=2, local=12]");
    }
  }
}
