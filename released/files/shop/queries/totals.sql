SELECT kind, sum(amount) FROM item JOIN sale ON item_id = id GROUP BY kind ORDER BY kind
