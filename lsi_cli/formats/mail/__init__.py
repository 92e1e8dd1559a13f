"""E-mail: single messages, mailboxes and Outlook's files, with their attachments."""
