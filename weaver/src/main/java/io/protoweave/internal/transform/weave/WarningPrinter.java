package io.protoweave.internal.transform.weave;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.Types;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;

/** Tells of code that would do nothing, or not what it seems to. Each warning is given once. */
public final class WarningPrinter {
  private static final Set<String> NEED_A_MARKER =
      Set.of(
          ApiNames.BEFORE,
          ApiNames.AFTER,
          ApiNames.AROUND,
          ApiNames.INIT,
          ApiNames.CREATED,
          ApiNames.DISPATCH,
          ApiNames.ATTRIBUTE,
          ApiNames.DEFAULT,
          ApiNames.FOLD,
          ApiNames.CLASS_HOOK);

  private WarningPrinter() {}

  /** {@code pool} is that of the code, with which the memory of its warnings goes. */
  public static void give(ClassPool pool, Problems doubts) {
    for (String doubt : doubts.all()) {
      if (pool.derived(Problems.class).putIfAbsent(doubt, doubts) == null) {
        Log.print("Warning: " + doubt);
      }
    }
  }

  static void ofUnmarked(String name, ClassReader reader, Set<String> apiNames) {
    if (apiNames.isEmpty() || Collections.disjoint(NEED_A_MARKER, apiNames)) {
      return;
    }
    ClassInfo info = ClassParser.describe(ClassParser.tree(reader));
    List<String> places = new ArrayList<>();
    for (AttributeInfo attribute : AttributeInfo.declaredBy(info)) {
      places.add(attribute.field().place());
    }
    for (MethodInfo method : info.methods()) {
      if (method.isWritten()
          && !Collections.disjoint(method.annotations().values().keySet(), NEED_A_MARKER)) {
        places.add(method.place());
      }
    }
    for (String place : places) {
      Log.print(
          place
              + " is annotated, but does nothing: "
              + Types.spell(name)
              + " is not marked. Let it implement Proto.");
    }
  }
}
