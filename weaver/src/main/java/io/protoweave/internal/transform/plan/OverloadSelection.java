package io.protoweave.internal.transform.plan;

import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;

/** The overloads that a call may go to, and how its arguments reach them. */
public record OverloadSelection(Mode mode, List<MethodSlot> slots) {
  public static final String REMEDY = "Pass arguments that fit exactly one of them.";

  /** How the arguments are passed. */
  public enum Mode {
    /** Unchanged, to the single selected slot. */
    DIRECT,
    /** With the trailing arguments packed into an array, to the single selected slot. */
    PACKED,
    /** To whichever slot their run-time values fit, if any. */
    BY_VALUE,
    /** The call is ambiguous, because several slots fit equally well. */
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
