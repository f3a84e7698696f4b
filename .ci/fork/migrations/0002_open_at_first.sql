alter table tickets alter state set default 'open';
