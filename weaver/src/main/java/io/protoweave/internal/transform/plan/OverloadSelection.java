package io.protoweave.internal.transform.plan;

import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;

/** The overloads that a call may go to, and how its arguments reach them. */
public record OverloadSelection(Mode mode, List<MethodSlot> slots) {
  public static final String REMEDY = "Pass arguments that fit exactly one of them.";

  /** How the arguments are passed. */
  public enum Mode {
    /** As they are, to the one slot. */
    DIRECT,
    /** With the trailing ones in an array, to the one slot. */
    PACKED,
    /** To the slot that their values fit; there may be none. */
    BY_VALUE,
    /** Not at all: several fit equally well. */
    TIE
  }

  /** Says why the call cannot be made. */
  public String failure(List<Type> arguments, List<MethodSlot> overloads) {
    String call = Types.spell("_super", arguments);
    return mode == Mode.TIE
        ? call + " fits these equally well: " + MethodSlot.spell(slots) + "."
        : call + " fits none of " + MethodSlot.spell(overloads) + ".";
  }
}
