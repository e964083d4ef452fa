select nmae from singer
select theme from singer
select name from singer, stadium
select s.name from singer
select singer.name from singer s
select name from singer where count(*) > 1
select max(count(*)) from singer
select count(*) as n from singer where n > 1
select count(*) from singer group by 1
select name from singer order by 2
select name from singer order by -1
select name from singer order by count(*)
select name from singer having age > 1
select name from singer where rank() over () = 1
select rank() from singer
select rank() over w from singer
select rank() over "w" from singer window w as ()
select abs(age, 1) from singer
select count(distinct name, age) from singer
select year(age) from singer
select name, age from singer union select name from stadium
select name from singer union select name from stadium order by capacity
select name from singer where age in (select age, name from singer)
select (select * from singer)
select * from singer join concert using (name)
select 1 from singer s, (select s.age)
with a(x, y) as (select 1) select x from a
with a as (select 1 from a) select 1 from a
select * from singer a join singer b using (name) join singer c on 1 right join concert
select 1 from concert join singer on age right join singer s using (age)
select max(age) true from singer group by true
select 5, rank() over () from singer group by 1
select name from singer limit age
select 1x
select *
