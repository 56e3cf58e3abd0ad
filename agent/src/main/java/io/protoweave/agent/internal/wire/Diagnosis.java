package io.protoweave.agent.internal.wire;

import io.protoweave.agent.internal.wire.Protocol.Operation;
import io.protoweave.agent.internal.wire.Protocol.Request;
import io.protoweave.agent.internal.wire.Protocol.Since;
import io.protoweave.agent.internal.wire.Protocol.WireName;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The messages of {@code find}, {@code source} and {@code watch}. The rules of {@link Protocol}
 * apply to them.
 */
public final class Diagnosis {
  private Diagnosis() {}

  /** Asks for the loaded classes whose names match a pattern. */
  @Since(version = 2, feature = "the find command")
  public record FindRequest(String pattern, boolean subtypes) implements Request<FindReply> {
    @Override
    public Operation operation() {
      return Operation.FIND;
    }

    @Override
    public Class<FindReply> replyType() {
      return FindReply.class;
    }
  }

  /** The classes that were found, in order of name. */
  public record FindReply(List<FoundClass> classes) {}

  /**
   * One loaded class. This is also the form of {@code find --json}.
   *
   * @param kind such as {@code interface} or {@code proxy}; the command only prints it
   * @param location the jar or folder, which a generated class may lack
   */
  public record FoundClass(
      @WireName("class") String className, String kind, String loader, Optional<String> location) {}

  /**
   * Asks for the class files of a class's source file.
   *
   * @param shows whether the user is going to see them, as opposed to applying an edit of them
   */
  @Since(version = 2, feature = "the source command")
  public record SourceRequest(
      @WireName("class") String className, Optional<String> loader, boolean shows)
      implements Request<SourceReply> {
    @Override
    public Operation operation() {
      return Operation.SOURCE;
    }

    @Override
    public Class<SourceReply> replyType() {
      return SourceReply.class;
    }
  }

  /**
   * The versions of a top-level class and of the classes inside it.
   *
   * @param topLevel its internal name
   * @param versions first the one that now runs. For an edit, the others that the user may have
   *     seen follow
   */
  public record SourceReply(String topLevel, List<FamilyFiles> versions) {}

  /** Class files by internal name. */
  public record FamilyFiles(Map<String, byte[]> files) {}

  /**
   * Starts a watch, which sends {@link WatchBatch}es through the mailbox's {@link WatchFeed}.
   *
   * @param json whether values are written as JSON, rather than as text
   */
  @Since(version = 2, feature = "the watch command")
  public record WatchRequest(
      @WireName("class") String className,
      String method,
      Optional<String> loader,
      Optional<Integer> count,
      Optional<Duration> lifetime,
      boolean failed,
      Optional<Duration> slowerThan,
      boolean json)
      implements Request<WatchReply> {
    @Override
    public Operation operation() {
      return Operation.WATCH;
    }

    @Override
    public Class<WatchReply> replyType() {
      return WatchReply.class;
    }
  }

  /**
   * Says that the watch is on.
   *
   * @param skipped for each method that a wildcard matched but that cannot be watched, the reason
   * @param rate the most calls that it shows in a second
   */
  public record WatchReply(List<String> methods, List<String> skipped, int rate) {}

  /**
   * What has happened since the last batch.
   *
   * @param hasPaused whether the watch has come off for a while, to spare a deep recursion
   * @param isLast whether the watch is off, and nothing follows
   * @param failure why the watch has ended, if that is not what the command asked for
   */
  public record WatchBatch(
      List<WatchedCall> calls,
      long dropped,
      boolean hasPaused,
      boolean isLast,
      Optional<String> failure) {}

  /**
   * One finished call. The arguments and the result are already written as JSON or as escaped text.
   * The other strings are not escaped.
   *
   * @param startMillis when the call began, since the epoch
   * @param result empty if the method is void or has thrown
   * @param thrownAt the top frame of the exception's stack trace
   */
  public record WatchedCall(
      long startMillis,
      String thread,
      String method,
      List<String> args,
      Optional<String> result,
      Optional<String> thrown,
      Optional<String> thrownAt,
      long nanos) {}
}
