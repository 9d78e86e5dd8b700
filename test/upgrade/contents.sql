-- Everything about the tables that an upgrade must keep.
SELECT clustore.digest('messages'), clustore.digest('keys');
SELECT * FROM messages ORDER BY channel, sent DESC;
SELECT * FROM messages WHERE channel = 4 ORDER BY sent;
SELECT * FROM keys ORDER BY mood, name, amount;
SELECT * FROM keys WHERE mood = 'high' AND name = 'näme 3' ORDER BY amount;
