package io.protoweave.agent.internal.wire;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Every message between the command line and a running agent. The two may be of different releases:
 * a JVM keeps the classes of the first agent that it loaded, whichever jar is attached later.
 *
 * <p>The names of record components and enum constants are sent on the wire, so none may be renamed
 * or removed. {@link Diagnosis} has further messages. These changes are safe:
 *
 * <ul>
 *   <li>A new command is an {@link Operation} and a {@link Request} record that is marked {@link
 *       Since}. The compiler then asks for its case in the agent's switch.
 *   <li>A new option is a component of a request, marked {@link Since}. An older agent would ignore
 *       it, so a request that sets it is refused there.
 *   <li>A new component of a reply is a flag, a collection or an {@code Optional}, which is false
 *       or empty when an older agent answers.
 * </ul>
 */
public final class Protocol {
  /** Release 0.1.0 speaks version 1. Raise this once in each release that changes a message. */
  public static final int VERSION = 2;

  private Protocol() {}

  /** What a request asks for. */
  public enum Operation {
    CLASSES,
    APPLY,
    REVERT,
    LIST,
    INSPECT,
    FIND,
    WATCH,
    SOURCE
  }

  /** A record that the command sends, and that the agent answers with an {@code R}. */
  public interface Request<R extends Record> {
    Operation operation();

    Class<R> replyType();
  }

  /** Marks a request, or a component of one, that only agents from some version on understand. */
  @Retention(RetentionPolicy.RUNTIME)
  @Target({ElementType.TYPE, ElementType.RECORD_COMPONENT})
  public @interface Since {
    int version();

    /** What the user typed, such as {@code apply --for}, for the refusal. */
    String feature();
  }

  /** Gives a component another name on the wire and in JSON. */
  @Retention(RetentionPolicy.RUNTIME)
  @Target(ElementType.RECORD_COMPONENT)
  @interface WireName {
    String value();
  }

  /** Puts the components of a nested record beside those of the record that holds it. */
  @Retention(RetentionPolicy.RUNTIME)
  @Target(ElementType.RECORD_COMPONENT)
  @interface Flattened {}

  /**
   * Asks for the class files that javac needs for some sources. Class names are internal names.
   *
   * @param aims the mixins' targets and superclasses, which decide the loader
   * @param names the classes that the sources may mean
   * @param identifiers the identifiers in the sources; the signatures of members with these names
   *     are followed, as are those of constructors and abstract methods
   * @param everything whether to follow the signatures of all members instead
   */
  public record ClassesRequest(
      List<Candidates> aims,
      Set<String> names,
      Set<String> identifiers,
      boolean everything,
      Optional<String> loader)
      implements Request<ClassesReply> {
    @Override
    public Operation operation() {
      return Operation.CLASSES;
    }

    @Override
    public Class<ClassesReply> replyType() {
      return ClassesReply.class;
    }
  }

  /** The classes that one name in a source may mean, likeliest first. */
  public record Candidates(List<String> names) {}

  /**
   * Class files by internal name.
   *
   * @param release the target's Java version
   * @param preview whether the target runs with {@code --enable-preview}
   */
  public record ClassesReply(int release, boolean preview, Map<String, byte[]> files) {}

  /**
   * Applies a patch jar, or only checks it.
   *
   * @param mustFindTargets whether to refuse a patch whose targets no present loader can find
   * @param hasEdits whether the jar has edited classes, and so is of format 2
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record ApplyRequest(
      String name,
      byte[] jar,
      boolean mustFindTargets,
      boolean dryRun,
      Optional<Duration> lifetime,
      Optional<String> loader,
      @Since(version = 2, feature = "patches of edited classes") boolean hasEdits,
      @Since(version = 2, feature = "--revert-after-errors") boolean hasErrorLimit)
      implements Request<ApplyReply> {
    @Override
    public Operation operation() {
      return Operation.APPLY;
    }

    @Override
    public Class<ApplyReply> replyType() {
      return ApplyReply.class;
    }
  }

  /**
   * The outcome of an {@link ApplyRequest}.
   *
   * @param left the loaders that had the replaced version and do not have this one
   * @param adopted the marked classes that were running without the agent, and now have layers
   * @param warnings messages about code that is legal but probably a mistake
   * @param changes what changes in each edited class
   * @param layered the methods that get layers
   * @param notes for each way in which the result differs from a restart, the cases
   */
  public record ApplyReply(
      @Flattened PatchStatus patch,
      boolean replaced,
      List<String> left,
      List<String> adopted,
      List<String> warnings,
      Map<String, List<String>> changes,
      List<String> layered,
      Map<String, List<String>> notes) {}

  /** Reverts one patch, or all of them if there is no name. */
  public record RevertRequest(Optional<String> name) implements Request<RevertReply> {
    @Override
    public Operation operation() {
      return Operation.REVERT;
    }

    @Override
    public Class<RevertReply> replyType() {
      return RevertReply.class;
    }
  }

  /**
   * The names of the patches that were reverted.
   *
   * @param restored whether a patch folder's version has taken the place of the reverted one
   */
  public record RevertReply(List<String> reverted, boolean restored) {}

  /** Asks for the named patches. */
  public record ListRequest() implements Request<ListReply> {
    @Override
    public Operation operation() {
      return Operation.LIST;
    }

    @Override
    public Class<ListReply> replyType() {
      return ListReply.class;
    }
  }

  /**
   * The named patches, oldest first. A replacement keeps the position of the patch that it
   * replaced.
   */
  public record ListReply(List<PatchStatus> patches) {}

  /** The state of a named patch. */
  public enum PatchState {
    APPLIED,
    WAITING,
    FAILED,
    /** The patch has passed a dry run, and was not applied. */
    CHECKED,
    /** Its new version was the same as the target's own classes, so the patch has come off. */
    REVERTED
  }

  /**
   * One named patch. This is also the form of {@code list --json}.
   *
   * @param calls how often its code has been called, if that is counted
   * @param errors how many exceptions that code has thrown
   */
  public record PatchStatus(
      String name,
      PatchState state,
      String source,
      Instant since,
      Optional<Instant> until,
      List<String> targets,
      List<String> methods,
      List<String> loaders,
      Optional<String> failure,
      Optional<Long> calls,
      Optional<Long> errors,
      Optional<String> lastError,
      Optional<Long> revertAfterErrors) {}

  /** Asks for the stacks of a loaded class. */
  public record InspectRequest(@WireName("class") String className, Optional<String> loader)
      implements Request<InspectReply> {
    @Override
    public Operation operation() {
      return Operation.INSPECT;
    }

    @Override
    public Class<InspectReply> replyType() {
      return InspectReply.class;
    }
  }

  /**
   * The stacks and members of a class. This is also the form of {@code inspect --json}. Release
   * 0.1.0 sends no declarations, modifiers or fields.
   */
  public record InspectReply(
      @WireName("class") String className,
      String loader,
      List<MethodStack> methods,
      List<String> modifiers,
      Optional<String> declaration,
      List<FieldEntry> fields) {}

  /** One method, with its stack top first. Its declaration is as in Java source. */
  public record MethodStack(
      String method,
      List<StackEntry> stack,
      List<String> modifiers,
      Optional<String> returns,
      Optional<String> declaration) {}

  /** A field, and the class that declares it. */
  public record FieldEntry(String name, String type, List<String> modifiers, String declaredBy) {}

  /**
   * One step of a stack. The command only prints these, so a newer agent may send new kinds.
   *
   * @param code the method that runs
   * @param on the class whose stack holds the step
   * @param by who put it there
   */
  public record StackEntry(String kind, String code, String on, String by) {}
}
