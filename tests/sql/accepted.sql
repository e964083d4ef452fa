select name, age from singer where age > 3 order by 2 desc, name limit 3 offset 1
select s.name, count(*) as n from singer s join singer_in_concert using (singer_id) group by s.name having n > 1 order by n
select * from singer natural join singer_in_concert left join concert c using (concert_id) where c.year = 2014
select singer.*, theme from singer, concert order by 3
with a as (select name, age from singer), b(x, y) as (select * from a) select x, max(y) from b group by 1
with recursive c(n) as (select 1 union all select n + 1 from c where n < 5) select n from c
select name, rank() over (partition by country order by age desc) as r from singer order by r
select name, sum(age) filter (where age > 1) over w from singer window w as (order by age rows between 1 preceding and current row)
select name from singer union select name from stadium except select theme from concert order by name limit 2
select t.age from (select name as n, age from singer) as t where t.age in (1, 2) and exists (select 1 from stadium where name = t.n)
select name, (select count(*) from singer_in_concert i where i.singer_id = s.singer_id) from singer s
select case when age > 3 then 'a' else "b" end, cast(age as text), coalesce(name, country, 1) from singer where name like 'a%' escape 'x'
select distinct a.name from singer a, singer b where (a.age, a.name) = (b.age, b.name) and a.age not between 1 and b.age
select count(distinct country), max(age, 1), min(age) from singer having count(*) > 0
select year from concert c join stadium s on c.stadium_id = s.stadium_id and capacity > (select avg(capacity) from stadium) where name is not null
select age as name, name as age from singer where age > 1 group by name, 2 order by age collate nocase nulls last
select * from (select * from singer) x full outer join (select 1 as singer_id) y using (singer_id) order by singer_id
select [name], `age`, "country" from "singer" as [s t] where [s t].age is distinct from 3 -- done
select lag(age, 1) over (order by age range between 2 preceding and 3 following), avg(count(*)) over () from singer group by age
select 1 where 2 in (select * from (select 1)) and (1, 2) in (select age, name from singer)
select name from singer where singer_id in (select singer_id from singer_in_concert where concert_id in (select concert_id from concert where year > age))
select a.name from singer a union all select b.name from stadium b order by a.name
select * from singer union select * from stadium order by 7
select name from (singer join singer_in_concert using (singer_id)) right join concert using (concert_id)
with singer as (select 1 as q) select q from singer union select (with z as (select 2 as k) select k from z) limit (select 1)
select max(age) as m from singer group by country having m > (select min(capacity) from stadium where capacity > age) order by count(*), m + 1
SELECT T1.Name FROM singer AS T1 WHERE T1.Country = "France" /* a string */ AND NOT T1.Age < .5e1;
select * from singer s left join singer_in_concert using (singer_id) join singer t on t.age = s.age
select s.name from singer s right join singer_in_concert i on s.singer_id = i.singer_id where x'00' <> s.name || 'it''s'
