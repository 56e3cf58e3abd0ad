/**
 * A contacts manager made of the ready-made mixins: {@code Contact} is a persistent model, {@code
 * ContactList} a binder, {@code ContactsPage} a state machine and {@code Field} a widget.
 */
@NullMarked
package io.protoweave.demo.contacts;

import org.jspecify.annotations.NullMarked;
