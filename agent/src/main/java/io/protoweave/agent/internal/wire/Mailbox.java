package io.protoweave.agent.internal.wire;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Two files that carry one request and its reply. The Attach API passes the agent only a short
 * option string and returns nothing, so that string names their folder. Only the command's user can
 * change the folder, and only that user and the target's can read the files.
 */
public final class Mailbox implements Closeable {
  /** The prefix of the agent option that names a mailbox. */
  public static final String OPTION = "request@";

  private static final String REQUEST = "request";
  private static final String REPLY = "reply";
  private static final String FEED = "feed";
  private static final int MOST_BYTES = 256 << 20;

  private final Path folder;

  private Mailbox(Path folder) {
    this.folder = folder;
  }

  /**
   * Creates a mailbox that holds a request.
   *
   * @param reader the target's user, or null if it is the same as ours
   */
  public static Mailbox post(Path temporary, Message request, @Nullable UserPrincipal reader)
      throws IOException {
    // On POSIX systems, only the owner can access a new temporary folder.
    Mailbox mailbox = new Mailbox(Files.createTempDirectory(temporary, "protoweave"));
    try {
      mailbox.create(REQUEST, request.encode(), reader);
      mailbox.create(REPLY, new byte[0], reader);
      if (reader != null && isPosix(temporary)) {
        Files.setPosixFilePermissions(mailbox.folder, PosixFilePermissions.fromString("rwx--x--x"));
      }
      return mailbox;
    } catch (IOException e) {
      mailbox.close();
      throw e;
    }
  }

  /** Returns the mailbox that an agent option names. */
  public static Mailbox named(String option) {
    return new Mailbox(Path.of(URI.create(option.substring(OPTION.length()))));
  }

  /**
   * Adds the file of a watch, and opens the command's end, which outlives the mailbox.
   *
   * @param reader the target's user, or null if it is the same as ours
   */
  public WatchFeed createFeed(@Nullable UserPrincipal reader) throws IOException {
    create(FEED, WatchFeed.emptyHeader(), reader);
    return openFeed();
  }

  /** Opens an end of the file that {@link #createFeed} has added. */
  public WatchFeed openFeed() throws IOException {
    return WatchFeed.open(folder.resolve(FEED));
  }

  private void create(String name, byte[] content, @Nullable UserPrincipal reader)
      throws IOException {
    Path file = Files.write(folder.resolve(name), content, StandardOpenOption.CREATE_NEW);
    if (isPosix(file)) {
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
      if (reader != null) {
        Files.setOwner(file, reader);
      }
    } else if (reader != null) {
      grant(file, reader);
    }
  }

  /** On Windows a file inherits the folder's access list, and owning it would grant nothing. */
  private static void grant(Path file, UserPrincipal user) throws IOException {
    AclFileAttributeView view = Files.getFileAttributeView(file, AclFileAttributeView.class);
    if (view != null) {
      List<AclEntry> entries = new ArrayList<>(view.getAcl());
      entries.add(
          AclEntry.newBuilder()
              .setType(AclEntryType.ALLOW)
              .setPrincipal(user)
              .setPermissions(
                  EnumSet.complementOf(
                      EnumSet.of(
                          AclEntryPermission.WRITE_ACL,
                          AclEntryPermission.WRITE_OWNER,
                          AclEntryPermission.DELETE)))
              .build());
      view.setAcl(entries);
    }
  }

  private static boolean isPosix(Path file) {
    return file.getFileSystem().supportedFileAttributeViews().contains("posix");
  }

  /** Returns the folder's name within the temporary folder. */
  public Path name() {
    return folder.getFileName();
  }

  /** Returns the agent option, for a target that knows the temporary folder by that path. */
  public String option(Path temporary) {
    return OPTION + temporary.resolve(name()).toUri().toASCIIString();
  }

  /** Returns the reply, once the agent has been loaded with the {@link #option}. */
  public Message reply() throws IOException {
    return read(folder.resolve(REPLY));
  }

  /** Answers the request that an agent option names. */
  public static void answer(String option, UnaryOperator<Message> handler) {
    Path folder = named(option).folder;
    try (OutputStream out =
        Files.newOutputStream(
            folder.resolve(REPLY), StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS)) {
      out.write(handle(folder.resolve(REQUEST), handler));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static byte[] handle(Path file, UnaryOperator<Message> handler) {
    try {
      return handler.apply(read(file)).encode();
    } catch (Throwable e) {
      return Envelope.refusal(e).encode();
    }
  }

  private static Message read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file, LinkOption.NOFOLLOW_LINKS)) {
      return Message.decode(in.readNBytes(MOST_BYTES));
    }
  }

  /** Removes the mailbox of a command that has died, if this process is allowed to. */
  @SuppressWarnings("EmptyCatch")
  public void discard() {
    try {
      close();
    } catch (IOException e) {
      // The folder belongs to another user.
    }
  }

  @Override
  public void close() throws IOException {
    Files.deleteIfExists(folder.resolve(REQUEST));
    Files.deleteIfExists(folder.resolve(REPLY));
    boolean hadFeed = Files.deleteIfExists(folder.resolve(FEED));
    try {
      Files.deleteIfExists(folder);
    } catch (DirectoryNotEmptyException e) {
      if (!hadFeed) {
        throw e;
      }
      // Windows may keep the name of a deleted file for as long as the file is open.
      folder.toFile().deleteOnExit();
    }
  }
}
