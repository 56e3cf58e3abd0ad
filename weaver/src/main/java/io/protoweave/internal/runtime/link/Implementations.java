package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import io.protoweave.internal.runtime.jvm.AwaitedClasses;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.ClassPool;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the classes that implement some abstract methods of an interface, and checks that they can
 * take layers on those methods. It holds the classes strongly, so it is not kept.
 */
public final class Implementations {
  private static final int MOST_REFUSALS = 10;

  private final Class<?> declarer;
  private final List<MethodSlot> slots;
  private final List<Member> members = new ArrayList<>();
  private final List<String> leftOut = new ArrayList<>();
  private final List<String> refusals = new ArrayList<>();

  /** One class's method, which it may have inherited. */
  record Member(ClassStacks type, MethodSlot slot) {}

  private Implementations(Class<?> declarer, List<MethodSlot> slots) {
    this.declarer = declarer;
    this.slots = slots;
  }

  /** Examines the classes that are loaded now. */
  public static Implementations loaded(Class<?> declarer, List<MethodSlot> slots) {
    return among(candidates(declarer), declarer, slots);
  }

  /** Returns the loaded classes of the interface that can have objects, in order of name. */
  static List<Class<?>> candidates(Class<?> declarer) {
    return Jvm.loadedClasses().stream()
        .filter(type -> isCandidate(type, declarer))
        .sorted(Comparator.comparing(Class::getName))
        .toList();
  }

  static boolean isCandidate(Class<?> type, Class<?> declarer) {
    return declarer.isAssignableFrom(type) && AwaitedClasses.canImplement(type);
  }

  /** Examines the given {@linkplain #isCandidate candidates}. */
  static Implementations among(List<Class<?>> types, Class<?> declarer, List<MethodSlot> slots) {
    Implementations found = new Implementations(declarer, slots);
    for (int i = 0; i < types.size() && found.refusals.size() < MOST_REFUSALS; i++) {
      found.examine(types.get(i));
    }
    return found;
  }

  static boolean isProxy(Class<?> type) {
    return Proxy.isProxyClass(type) || Jvm.extension().isFrameworkProxy(type);
  }

  List<Member> members() {
    return members;
  }

  /** Returns a sentence for each class that gets no layer, though it is no reason to refuse one. */
  public List<String> leftOut() {
    return leftOut;
  }

  /** Returns a sentence for each of the first few classes that can take no layer. */
  List<String> refusals() {
    return refusals;
  }

  /** Adds the refusals to the problems of a patch. */
  public void check(Problems problems) {
    for (String refusal : refusals) {
      problems.add(
          refusal,
          declarer.getName(),
          "A layer on an abstract method must reach every implementation. Put it on single classes, or on a narrower interface.");
    }
  }

  private void examine(Class<?> type) {
    String subject = type.getName() + " implements " + declarer.getName();
    if (type.isHidden()) {
      leftOut.add(
          subject + ", but is not covered: no agent can change a lambda or another hidden class.");
      return;
    }
    Problems problems = new Problems();
    try {
      String obstacle = readFromJvm(type);
      if (obstacle != null) {
        leftOut.add(subject + ", but is not covered: " + obstacle);
        return;
      }
      List<Member> own = membersOf(ClassStacks.of(type), problems);
      problems.throwIfAny();
      members.addAll(own);
    } catch (WeaveException | LinkageError e) {
      String reason =
          problems.all().isEmpty() ? String.valueOf(e.getMessage()) : problems.all().get(0);
      refusals.add(subject + ", but can take no layer: " + reason.lines().findFirst().orElse(""));
    }
  }

  /**
   * Has a class described from the JVM's own bytes, since a generated class has no file. Returns
   * why the class is unusable, as after a failed initialisation, or null if it is usable.
   */
  private static @Nullable String readFromJvm(Class<?> type) {
    String name = Types.nameOf(type);
    if (Types.isJdk(name) || HookRules.isAgent(name)) {
      return null;
    }
    AgentPowers.Reading reading = requireNonNull(Jvm.read(List.of(type)).get(type));
    ClassPool home = Jvm.pools().of(type.getClassLoader());
    if (reading.bytes() != null && !home.knows(name)) {
      home.show(name, reading.bytes());
    }
    return reading.obstacle();
  }

  /**
   * A proxy has one method for each descriptor under which its interfaces declare an abstract
   * method.
   */
  private List<Member> membersOf(ClassStacks type, Problems problems) {
    List<Member> found = new ArrayList<>();
    for (MethodSlot wanted : slots) {
      for (MethodSlot own : type.plan().table().named(wanted.name())) {
        HookLocation location = own.sharesStack(wanted) ? HookLocation.of(type, own) : null;
        if (location != null) {
          HookRules.checkUnguarded(own, problems);
          HookInstallation.check(type, own, location, problems);
          MemberHandles.typeOf(
              location.method().descriptor(), location.owner().type().getClassLoader());
          found.add(new Member(type, own));
        }
      }
    }
    return found;
  }
}
