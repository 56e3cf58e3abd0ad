package io.protoweave.internal.link;

import static org.objectweb.asm.Opcodes.ACC_NATIVE;

import io.protoweave.internal.emit.MemberEmitter;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Location;
import io.protoweave.internal.weave.Weaver;
import java.util.List;

/**
 * Refuses changes to loaded classes that the JVM would not honour, or that would break the agent.
 */
final class Patchable {
  /** Linking a call site runs through these, so a hook in one would call itself. */
  private static final List<String> FOUNDATION_PACKAGES =
      List.of(
          "java.lang.invoke",
          "java.lang.ref",
          "java.lang.reflect",
          "java.lang.instrument",
          "java.lang.constant",
          "java.lang.classfile",
          "java.lang.runtime",
          "java.util.concurrent.atomic",
          "java.util.concurrent.locks",
          "java.util.stream",
          "java.util.function",
          "jdk.internal",
          "sun.invoke",
          "sun.instrument",
          "sun.reflect");

  private static final String FOUNDATION_CLASSES =
      "java\\.lang\\.(Object|Class|ClassLoader|ClassValue|Module|String\\w*|AbstractStringBuilder|Thread|ThreadLocal|System|Math|Enum|Record|Boolean|Byte|Character\\w*|Short|Integer|Long|Float|Double|Number|ProtoweaveBridge)"
          + "|java\\.util\\.(Objects|Arrays|Collections?|Immutable\\w+|Abstract\\w+|Array(List|Deque)|(Linked|Weak|Identity)?Hash(Map|Set)|Tree(Map|Set)|List|Set|Map|Iterator|Spliterators?|Comparators?|TimSort|Optional|StringJoiner|concurrent\\.ConcurrentHashMap)";

  private Patchable() {}

  /** Checks the method at which a layer of {@code host} is entered. */
  static void check(Location location, ClassStacks host, Problems problems) {
    MethodInfo method = location.method();
    Class<?> owner = location.owner().type();
    String subject = owner.getName() + "." + method.spell();
    String instead =
        owner == host.type()
            ? "Put the layer on a method that calls it."
            : "Override it in " + host.type().getName() + ", or let that class implement Proto.";
    if (location.isCompiled() && method.is(ACC_NATIVE)) {
      problems.add(
          subject + " is native, so it has no bytecode to put a layer on.",
          host.plan().info().place(),
          instead);
    } else if (location.isCompiled() && method.has(Api.INTRINSIC)) {
      problems.add(
          subject + " is an intrinsic: compiled code runs the JVM's own version, past any layer.",
          host.plan().info().place(),
          instead);
    } else if (location.isCompiled() && method.has(Api.CALLER_SENSITIVE)) {
      problems.add(
          subject + " acts on behalf of its caller, and would take a layer for that.",
          host.plan().info().place(),
          instead);
    } else if (location.isCompiled() && !MemberEmitter.hasBodyCopy(method)) {
      problems.add(
          subject + " has more parameters than a layer can pass on.",
          host.plan().info().place(),
          instead);
    } else if (owner != Object.class
        || host.type() == Object.class
        || !method.name().equals("toString")) {
      check(location.owner(), subject, instead, problems);
    }
  }

  static void check(ClassStacks stacks, String subject, Problems problems) {
    check(stacks, subject, "Put the layer on a class that uses it.", problems);
  }

  private static void check(ClassStacks stacks, String subject, String instead, Problems problems) {
    Class<?> type = stacks.type();
    String place = stacks.plan().info().place();
    if (isFoundation(type)) {
      problems.add(
          subject
              + " cannot take a layer, because the agent itself runs on "
              + type.getName()
              + ".",
          place,
          instead);
    } else if (!Jvm.isModifiable(type)) {
      problems.add(
          subject
              + " cannot take a layer, because the JVM lets no agent change the class of a lambda or any other hidden class.",
          place,
          "Put the layer on the method that it calls, or use a named class.");
    } else if (!Jvm.weaver().covers(type)) {
      problems.add(
          subject
              + " cannot take a layer, because the agent's include= and exclude= options leave its class out.",
          place,
          "Change those options to cover " + type.getPackageName() + ".");
    }
  }

  private static boolean isFoundation(Class<?> type) {
    String name = type.getName();
    if (type.getClassLoader() != null) {
      return Weaver.isOwn(Types.nameOf(type));
    }
    return name.replaceFirst("\\$.*", "").matches(FOUNDATION_CLASSES)
        || FOUNDATION_PACKAGES.stream().anyMatch(prefix -> name.startsWith(prefix + "."));
  }
}
