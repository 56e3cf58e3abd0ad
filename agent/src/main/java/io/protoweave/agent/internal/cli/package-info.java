/** The command line: one class for each command. */
@NullMarked
package io.protoweave.agent.internal.cli;

import org.jspecify.annotations.NullMarked;
