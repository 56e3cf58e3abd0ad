package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.compile.ClassFamily;
import io.protoweave.agent.internal.compile.ClassSupply;
import io.protoweave.agent.internal.compile.MentionedNames;
import io.protoweave.agent.internal.wire.Diagnosis.SourceReply;
import io.protoweave.agent.internal.wire.Diagnosis.SourceRequest;
import io.protoweave.agent.internal.wire.Protocol.Candidates;
import io.protoweave.agent.internal.wire.Protocol.ClassesReply;
import io.protoweave.agent.internal.wire.Protocol.ClassesRequest;
import io.protoweave.internal.support.Types;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The class files of a running JVM.
 *
 * @param loader the value of {@code --loader}
 */
record TargetSupply(TargetJvm target, @Nullable String loader) implements ClassSupply {
  @Override
  public Classes fetch(MentionedNames mentions, boolean everything) throws IOException {
    ClassesReply reply =
        target.ask(
            new ClassesRequest(
                mentions.allAims().stream().map(Candidates::new).toList(),
                mentions.names(),
                mentions.identifiers(),
                everything,
                Optional.ofNullable(loader)));
    return new Classes(reply.files(), reply.release(), reply.preview());
  }

  @Override
  public List<ClassFamily> versionsOf(String name) throws IOException {
    return ask(Types.spell(name), false);
  }

  /** Returns the family of a class as it now behaves, for the user to read and edit. */
  ClassFamily show(String className) throws IOException {
    return ask(className, true).get(0);
  }

  private List<ClassFamily> ask(String className, boolean shows) throws IOException {
    SourceReply reply =
        target.ask(new SourceRequest(className, Optional.ofNullable(loader), shows));
    return reply.versions().stream()
        .map(version -> new ClassFamily(reply.topLevel(), new TreeMap<>(version.files())))
        .toList();
  }
}
