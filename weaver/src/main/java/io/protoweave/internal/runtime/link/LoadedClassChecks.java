package io.protoweave.internal.runtime.link;

import io.protoweave.internal.runtime.jvm.ClassEditor;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;

/**
 * Checks that a loaded class can be changed. It applies {@link HookRules}, and adds what only the
 * running JVM knows.
 */
final class LoadedClassChecks {
  private LoadedClassChecks() {}

  /** Checks the method that will hold the hook for a layer on {@code host}. */
  static void check(HookLocation location, ClassStacks host, Problems problems) {
    if (Jvm.describe(location.owner().type()).hasTwin(location.method())) {
      problems.add(
          location.method().spell()
              + " belongs to a mixin, whose code is run past any layer on the mixin itself.",
          location.method().place(),
          "Put the layer on the mixin's target.");
    }
    if (!location.isCompiled()
        || HookRules.check(host.plan().info(), location.method(), problems)) {
      checkLoaded(
          location.owner(),
          location.owner().type().getName() + "." + location.method().spell(),
          problems);
    }
  }

  static void checkConstructors(ClassStacks stacks, Problems problems) {
    ClassEditor editor = Jvm.editorIfAny();
    if (editor != null && editor.hostsConstructors(stacks.type())) {
      problems.add(
          "An @Init method cannot run for a class to which a patch has added a constructor.",
          stacks.plan().info().place(),
          "Put its code into the constructors of the edited class.");
    }
    if (HookRules.checkConstructors(stacks.plan().info(), problems)) {
      checkLoaded(stacks, "The constructor of " + stacks.type().getName(), problems);
    }
  }

  /** Checks a class whose {@code super} calls must become call sites. */
  static void check(ClassStacks stacks, String subject, Problems problems) {
    if (HookRules.checkClass(stacks.plan().info(), subject, problems)) {
      checkLoaded(stacks, subject, problems);
    }
  }

  private static void checkLoaded(ClassStacks stacks, String subject, Problems problems) {
    Class<?> type = stacks.type();
    String place = stacks.plan().info().place();
    if (!Jvm.isModifiable(type)) {
      problems.add(
          subject
              + " cannot take a layer, because the JVM lets no agent change the class of a lambda or any other hidden class.",
          place,
          "Put the layer on the method that it calls, or use a named class.");
    } else {
      Jvm.checkScope(Types.nameOf(type), subject, problems);
    }
  }
}
